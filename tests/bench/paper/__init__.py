"""The experiments of the paper's section 6, which fill in docs/experiments.md."""
