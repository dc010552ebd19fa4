"""The paper's algorithms, each a short sequence of stages. Start with `exact.py`.

`border/` is ours: the tree that the border linkage cuts.
"""

from dpc_fast._algorithms.approx import approx_dpc
from dpc_fast._algorithms.exact import ex_dpc
from dpc_fast._algorithms.s_approx import s_approx_dpc
from dpc_fast._inputs.options import SearchOptions
from dpc_fast._stages.graph import Graph
from dpc_fast._stages.prepared import Prepared

SOLVERS = {"exact": ex_dpc, "approx": approx_dpc, "s-approx": s_approx_dpc}


def search(data: Prepared, d_cut: float, options: SearchOptions) -> Graph:
    return SOLVERS[options.algorithm](data, d_cut, options)
