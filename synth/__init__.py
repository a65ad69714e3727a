"""Area and clock, from Yosys and nextpnr."""
