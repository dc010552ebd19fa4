"""One task as a function over arrays. Nothing here knows of processes."""
