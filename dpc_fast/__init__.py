"""Density-peaks clustering in NumPy, on every core."""

from dpc_fast._api import decision_graph
from dpc_fast._datasets import random_walk
from dpc_fast._estimator import DensityPeaks
from dpc_fast._graph import Clustering, DecisionGraph
from dpc_fast._storage import load_graph
from dpc_fast._version import __version__

__all__ = [
    "Clustering",
    "DecisionGraph",
    "DensityPeaks",
    "__version__",
    "decision_graph",
    "load_graph",
    "random_walk",
]
