"""What the algorithms are built from: density order, the kd-tree, the grid, subsets and LPT."""
