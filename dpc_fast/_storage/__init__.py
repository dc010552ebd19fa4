"""Files: saved decision graphs (docs/saved-graphs.md), and writing whole or not at all."""
