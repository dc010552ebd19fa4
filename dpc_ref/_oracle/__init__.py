"""The oracle: checks somebody else's decision graph, and explains where it is wrong."""
