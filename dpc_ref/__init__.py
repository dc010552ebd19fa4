"""Density-peaks clustering in plain Python, written to be read beside the paper.

The paper is Amagata and Hara, "Fast Density-Peaks Clustering: Multicore-based Parallelization
Approach" (SIGMOD 2021), and section numbers in this package are the paper's. Start with
`_algorithms/scan.py`, which is the definition, then `exact.py`, `approx.py` and `s_approx.py`.
`in_one_file.py` beside them is all of Ex-DPC in a hundred lines. What we add is in `_extensions/`.

Running times are for n points in a fixed number d of dimensions, and rho_avg is the mean number of
points within d_cut. Lemmas are numbered as in the corrected paper, arXiv 2207.04649.

>>> graph = decision_graph([[0], [1], [2], [9], [10]], d_cut=1.5)
>>> graph.cut(delta_min=5).labels
[0, 0, 0, 1, 1]
"""

from dpc_ref._api import decision_graph
from dpc_ref._graph import Clustering, DecisionGraph
from dpc_ref._inputs.distance import count_distances
from dpc_ref._oracle.verdict import Verdict, check_graph

__all__ = [
    "Clustering",
    "DecisionGraph",
    "Verdict",
    "check_graph",
    "count_distances",
    "decision_graph",
]
