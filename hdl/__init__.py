"""MyHDL blocks and their conversion to Verilog."""
