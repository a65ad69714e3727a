"""Vectors and a bench for any other simulator."""
