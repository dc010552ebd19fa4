"""Density-peaks clustering in NumPy, on every core."""
