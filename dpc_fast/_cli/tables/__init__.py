"""Reads tables as people save them, and writes their rows back with new columns.

Reading goes bytes (source) -> cells (formats, with a front end for each) -> numbers (scanning,
columns) -> points (choosing, reading).
A bad file raises ValueError, and a guess that may be wrong warns.
"""
