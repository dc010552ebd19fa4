"""Density-peaks clustering in NumPy, on every core."""

from dpc_fast._api import decision_graph, load_graph
from dpc_fast._estimator import DensityPeaks
from dpc_fast._graph import Clustering, DecisionGraph
from dpc_fast._inputs.datasets import random_walk

__version__ = "0.3.0"

__all__ = [
    "Clustering",
    "DecisionGraph",
    "DensityPeaks",
    "__version__",
    "decision_graph",
    "load_graph",
    "random_walk",
]
