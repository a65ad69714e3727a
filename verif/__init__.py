"""Evidence that the Verilog is right."""
