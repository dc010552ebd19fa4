"""What callers pass, checked: data, weights, options, metrics and density kernels."""
