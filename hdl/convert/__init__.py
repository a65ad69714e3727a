"""From MyHDL blocks to a hierarchy of Verilog modules. Start with `module.py`."""
