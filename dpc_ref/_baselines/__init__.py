"""The algorithms that the paper compares itself with (sections 2.3 and 6), other than Scan."""
