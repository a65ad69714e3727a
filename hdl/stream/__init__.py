"""The AXI4-Stream shell."""
