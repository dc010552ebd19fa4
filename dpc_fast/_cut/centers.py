"""Ways to choose centers in a decision graph. `centers_above` is the paper's (section 2.1)."""

import numpy as np

from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._inputs.messages import Message, Parameter, Row, bad_value
from dpc_fast._inputs.options import CutOptions
from dpc_fast._stages.graph import Graph

MOST_RANKS = 300
WINDOW = 20  # later drops, whose mean says what is usual
LEAST_MEAN = 0.5  # what noise gives in a plane, where delta falls as the root of the rank
FALSE_ALARM_RATE = 0.05


def in_density_order(graph: Graph, rows: Ints) -> Ints:
    if not len(rows):
        return rows
    rows = np.sort(rows)
    coordinates = () if graph.points is None else graph.points.take(rows, axis=0).T
    return rows.take(sort_rows([-graph.rho.take(rows), *coordinates], len(rows))[0])


def center_candidates(graph: Graph, rho_min: float) -> Bools:
    """Mark the rows that a rule may choose as centers."""
    candidates = graph.clustered(rho_min)
    if graph.picks is not None:
        candidates &= graph.picks
    if graph.options.algorithm == "approx":
        candidates &= graph.delta > graph.d_cut
    return candidates


def roots(graph: Graph, rho_min: float) -> Ints:
    """Return the rows with no dependent point that are not noise. Each must be a center.

    There are several only where some distances are infinite.
    """
    return np.flatnonzero((graph.dependent < 0) & graph.clustered(rho_min))


def best_centers(graph: Graph, rho_min: float, k: int) -> Ints:
    """Return the `k` best rows, best first: those with delta above `d_cut`, then by rho * delta."""
    candidates = center_candidates(graph, rho_min)
    if k > (available := np.count_nonzero(candidates)):
        options = CutOptions(n_clusters=k, rho_min=rho_min, noise=graph.left_out is not None)
        raise too_many_clusters(options, int(available), _why_so_few(graph.options.algorithm))
    isolated = graph.delta > graph.d_cut
    first = _highest_gamma(graph, np.flatnonzero(candidates & isolated), k)
    if len(first) == k:
        return first
    rest = _highest_gamma(graph, np.flatnonzero(candidates & ~isolated), k - len(first))
    return np.concatenate([first, rest])


def are_best_centers(graph: Graph, rho_min: float, centers: Ints) -> bool:
    """Say whether `n_clusters` would choose just these centers."""
    return bool(np.isin(best_centers(graph, rho_min, len(centers)), centers).all())


def too_many_clusters(options: CutOptions, available: int, reason: str = "") -> ValueError:
    least, rho_min = options.min_cluster_size, options.rho_min
    remedies = ["ask for fewer"] if available else []
    if rho_min and available:
        remedies.append(Message("lower ", Parameter("rho_min")))
    if options.noise:
        remedies.append(Message("leave out ", Parameter("noise", True)))
    if least is not None and (least > 1 or not available):
        remedies.append(Message("lower ", Parameter("min_cluster_size"), " or leave it out"))
    return bad_value(
        Parameter("n_clusters", options.between or options.n_clusters),
        f" is more than the {available} that can be had with ", Parameter("rho_min", rho_min),
        "" if least is None else Message(" and ", Parameter("min_cluster_size", least)),
        ": ", *[part for remedy in remedies for part in (", or ", remedy)][1:],
        Message("; ", reason) if reason else "",
    )  # fmt: skip


def too_few_clusters(n_clusters: int, needed: int) -> ValueError:
    return bad_value(
        Parameter("n_clusters", n_clusters), f" is fewer than the {needed} groups that have no "
        "denser point at a finite distance, which ", Parameter("linkage", "dependent"),
        " cannot join; use ", Parameter("linkage", "border"),
    )  # fmt: skip


def _why_so_few(algorithm: str) -> str:
    return {
        "approx": Message(
            "Approx-DPC can only choose points whose delta is above ", Parameter("d_cut"),
            "; lower that or use ", Parameter("algorithm", "exact"),
        ),
        "s-approx": Message(
            "S-Approx-DPC can only choose one point from each cell; lower ", Parameter("epsilon")
        ),
    }.get(algorithm, "each needs a point of its own that is not noise")  # fmt: skip


def _highest_gamma(graph: Graph, rows: Ints, k: int) -> Ints:
    def gamma(rows: Ints) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(graph.dependent[rows] < 0, np.inf, graph.rho[rows] * graph.delta[rows])

    if k < len(rows):
        values = gamma(rows)
        rows = rows[values >= np.partition(values, -k)[-k]]
    rows = in_density_order(graph, rows)
    return rows[np.argsort(-gamma(rows), kind="stable")[:k]]


def centers_above(graph: Graph, rho_min: float, delta_min: float) -> Ints:
    return np.flatnonzero(center_candidates(graph, rho_min) & (graph.delta >= delta_min))


def given_centers(graph: Graph, options: CutOptions) -> Ints:
    centers, rho_min = options.centers, options.rho_min
    rows = np.asarray(list(centers) if isinstance(centers, set | frozenset) else centers)
    if rows.ndim != 1 or (rows.size and rows.dtype.kind not in "iu"):
        raise TypeError(f"centers must be a sequence of row numbers, not {centers!r}")
    n, name = len(graph.rho), Parameter("centers")
    if len(outside := rows[(rows < 0) | (rows >= n)]):
        raise bad_value(name, f" has row {outside[0]}; rows go from 0 to {n - 1}")
    rows, counts = np.unique(rows.astype(np.intp), return_counts=True)
    if len(repeated := rows[counts > 1]):
        raise bad_value(name, " has ", Row(repeated[0]), " more than once; give each once")
    if len(noise := rows[graph.rho[rows] < rho_min]):
        raise bad_value(
            name, " has ", Row(noise[0]), f", which is noise: its rho of {graph.rho[noise[0]]} is "
            "below ", Parameter("rho_min", rho_min), "; drop it or lower ", Parameter("rho_min"),
        )  # fmt: skip
    if len(noise := rows[~graph.clustered(rho_min)[rows]]):
        raise bad_value(
            name, " has ", Row(noise[0]), ", which is background; drop it or leave out ",
            Parameter("noise", True),
        )  # fmt: skip
    if graph.picks is not None and len(followers := rows[~graph.picks[rows]]):
        raise bad_value(
            name, " has ", Row(followers[0]), ", which is not its cell's pick under S-Approx-DPC; "
            "give ", Row(graph.dependent[followers[0]]), " instead",
        )  # fmt: skip
    needed = roots(graph, rho_min)
    if len(missing := np.setdiff1d(needed, rows)) and options.min_cluster_size is None:
        raise bad_value(
            name, " must include ", Row(int(missing[0])), ", which has no denser "
            "point to follow; if that lies in a small group that is noise, give ",
            Parameter("min_cluster_size"), " instead",
        )  # fmt: skip
    return np.union1d(rows, needed)


def centers_by_gamma(graph: Graph, rho_min: float) -> Ints:
    """Cut the sorted rho * delta at the largest of its surprising drops, if there is one.

    This serves the graph of a matrix that was saved without its tree.
    Without clusters the values follow a power law. Then the logarithm of the drop after rank r,
    times r, is exponential with one mean for every r (Renyi's representation).
    """
    candidates = center_candidates(graph, rho_min) & (graph.delta > 0) & (graph.rho > 0)
    rows = best_centers(graph, rho_min, max(1, min(MOST_RANKS, int(candidates.sum()))))
    others = rows[1:][candidates[rows[1:]]]
    log_gamma = np.log(graph.rho[others]) + np.log(graph.delta[others])
    descending = np.argsort(-log_gamma, kind="stable")
    others, drops = others[descending], -np.diff(log_gamma[descending])
    scaled = drops * np.arange(1, len(others))

    def is_surprising(rank: int) -> bool:
        usual = max(LEAST_MEAN, scaled[rank : rank + WINDOW].mean())
        # Rank r has 1 / (r (r + 1)) of the chances to be wrong, and these add up to one.
        return bool(scaled[rank - 1] > usual * np.log(rank * (rank + 1) / FALSE_ALARM_RATE))

    is_peak = graph.delta[others] > graph.d_cut
    ranks = [rank for rank in range(1, len(drops)) if is_peak[rank - 1] and is_surprising(rank)]
    last = max(ranks, key=lambda rank: drops[rank - 1], default=0)
    return np.append(rows[0], others[:last][is_peak[:last]])
