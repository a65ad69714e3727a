"""Polar-code decoder hardware. The names in `__all__` are the public API."""

__version__ = "1.0.0"
