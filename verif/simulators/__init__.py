"""Running Verilog on Icarus and on Verilator."""
