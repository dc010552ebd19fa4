"""Scan and the paper's three algorithms. Each file reads from top to bottom."""
