"""Chooses what the user left open: `d_cut`, the kernel and the centers."""
