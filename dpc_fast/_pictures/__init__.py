"""What the plots and the report share: colours, axes, and a flat view of the points."""
