"""The 5G NR chain of TS 38.212: its codes, the core's model, and its streams' bytes."""
