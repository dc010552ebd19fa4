"""The steps from which the algorithms are built, each cut into costed tasks for the workers."""
