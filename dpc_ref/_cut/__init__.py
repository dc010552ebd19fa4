"""From a decision graph to clusters: the centers, the labels and the halo."""
