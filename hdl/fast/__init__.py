"""The blocks of the pruned decoder; `cores/fast.py` puts them together."""
