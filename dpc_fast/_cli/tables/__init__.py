"""Reads tables as people save them, and writes their rows back with new columns.

Reading goes bytes (source) -> text (decoding) -> cells (splitting, layout) -> numbers (columns)
-> points (selection). A bad file raises ValueError, and a guess that may be wrong warns.
"""
