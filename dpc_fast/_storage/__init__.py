"""Saved decision graphs. docs/saved-graphs.md specifies the format."""

from dpc_fast._storage.graph_file import load_graph, load_graph_and_extras, save_graph

__all__ = ["load_graph", "load_graph_and_extras", "save_graph"]
