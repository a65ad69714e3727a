"""The cocotb benches, their stimulus, and their waves."""
