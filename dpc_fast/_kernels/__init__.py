"""Pure functions over arrays. A kernel does one task and knows nothing of processes."""
