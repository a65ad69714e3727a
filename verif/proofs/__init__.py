"""Formal proofs and mutation, with Yosys."""
