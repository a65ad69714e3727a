"""The list decoder; `decoder.py` puts its blocks together."""
