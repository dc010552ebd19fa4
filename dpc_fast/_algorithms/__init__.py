"""Each algorithm as a short sequence of stages, and the stages as costed tasks."""
