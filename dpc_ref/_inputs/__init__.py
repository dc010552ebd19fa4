"""What callers pass, checked: data, arguments, metrics and density kernels."""
