"""The 5G NR chain around the list decoder; `core.py` puts its blocks together."""
