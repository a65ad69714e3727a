"""The pruned look-ahead decoder; `core.py` puts its blocks together."""
