"""The unrolled core: its decisions and its stages."""
