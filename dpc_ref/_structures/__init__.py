"""The indexes that the algorithms search: the kd-tree, the grid and the density-sorted subsets."""
