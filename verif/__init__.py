"""Benches, stimulus and simulator runners."""
