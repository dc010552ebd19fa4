"""From a decision graph to clusters: the centers and the labels."""
