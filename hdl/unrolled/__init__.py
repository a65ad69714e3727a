"""The unrolled decoder, a pipeline for one code; `core.py` puts its blocks together."""
