"""Shrinks a decision graph to what a page can hold, such that the page's cuts stay exact.

The page keeps the *plausible* centers, and all other points or a random sample. Each is linked to
the nearest plausible center up its chain of dependents. While only plausible centers are chosen,
that shortcut skips no center, so labels are those of the whole graph. `Shelf` lets the page tell
when a cut would need more, and `Tally` lets it count the points that it does not have.
"""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Bools, Ints
from dpc_fast._cli.report.tally import MOST_ENTRIES, Tally, count_members
from dpc_fast._cli.report.treetop import Treetop, find_treetop
from dpc_fast._cut.centers import best_centers, center_candidates, in_density_order
from dpc_fast._cut.labels import propagate_labels
from dpc_fast._cut.splitting import row_weights
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures.view import sample_rows
from dpc_fast._stages.graph import Graph

SHELVES = 24


class Shelf(NamedTuple):
    """A range of densities from which some possible centers were left out."""

    top: float  # the highest rho of those left out
    delta: float  # None of them has a greater delta,
    last: int  # and n_clusters would take this kept row before any of them.


class Digest(NamedTuple):
    rows: Ints  # the rows kept: the plausible centers in density order, then the others
    parent: Ints  # for each, a position in `rows`; the first is its own parent
    plausible: int  # how many of them, from the first, may be centers
    sampled: Bools  # whether it is in the random sample
    shelves: list[Shelf]
    tally: Tally | None  # None if every row is kept
    treetop: Treetop | None  # None unless the graph has its tree
    leaf_tally: Tally | None


def digest(
    graph: Graph, options: CutOptions, centers: Ints, most_points: int, most_centers: int
) -> Digest:
    """Keep `centers`, and by each rule `most_centers` at the given rho_min and over all shelves."""
    n, rho_min, least = len(graph.rho), options.rho_min, options.min_cluster_size
    if n <= most_centers:
        plausible, shelves = center_candidates(graph, 0), list[Shelf]()
    else:
        plausible, shelves = _plausible_centers(graph, rho_min, most_centers)
    plausible[centers] = True
    sampled = np.zeros(n, bool)
    sampled[sample_rows(n, most_points)] = True
    top = None if graph.tree is None else find_treetop(graph, graph.tree, most_centers, least)
    if top is not None:
        plausible[top.contenders] = True
    anchors = in_density_order(graph, np.flatnonzero(plausible))
    # A point with no dependent is a center or noise in every cut, so its link is never followed.
    dependent = np.where(graph.dependent < 0, anchors[0], graph.dependent)
    anchor_of = propagate_labels(dependent, anchors)
    # Rows that share an anchor and a leaf are alike, so side by side they compress well.
    others = np.flatnonzero(sampled & ~plausible)
    keys = [anchor_of[others]] if top is None else [top.leaf[others], anchor_of[others]]
    rows = np.concatenate([anchors, others[np.lexsort(keys)]])
    tally = leaf_tally = None
    if n > most_points:
        room = MOST_ENTRIES if top is None else MOST_ENTRIES // 3
        weights = None if least is None or graph.weights is None else row_weights(graph)
        tally = count_members(anchor_of, graph.rho, weights, rho_min, room)
        if top is not None:
            leaf_tally = count_members(top.leaf, graph.rho, weights, rho_min, room)
    parent = anchor_of[dependent[rows]]
    return Digest(rows, parent, len(anchors), sampled[rows], shelves, tally, top, leaf_tally)


def _plausible_centers(graph: Graph, rho_min: float, most: int) -> tuple[Bools, list[Shelf]]:
    """Keep the best by each rule in every octave of density, so that any rho_min is served."""
    candidates = center_candidates(graph, 0)
    edges = np.unique(np.append(graph.rho.max() / 2.0 ** np.arange(1, SHELVES), rho_min))
    shelf_of = np.searchsorted(edges, graph.rho, side="right").astype(np.uint8)
    occupied = np.flatnonzero(np.bincount(shelf_of[candidates]))
    # A shelf gets an equal share, and room for its part of the best at the given rho_min.
    above_noise = center_candidates(graph, rho_min)
    delta_share, gamma_share = (
        np.bincount(shelf_of[rule(graph, above_noise, most)], minlength=len(edges) + 1)
        + max(1, most // len(occupied))
        for rule in (_longest, _best)
    )
    plausible, shelves = np.zeros(len(candidates), bool), []
    for shelf in occupied:
        members = candidates & (shelf_of == shelf)
        by_delta = _longest(graph, members, delta_share[shelf])
        by_gamma = _best(graph, members, gamma_share[shelf])
        plausible[by_delta] = plausible[by_gamma] = True
        if len(left_out := np.flatnonzero(members & ~plausible)):
            top, delta = graph.rho[left_out].max(), graph.delta[left_out].max()
            shelves.append(Shelf(float(top), float(delta), int(by_gamma[-1])))
    return plausible, shelves


def _longest(graph: Graph, among: Bools, k: int) -> Ints:
    rows = np.flatnonzero(among)
    return rows if len(rows) <= k else rows[np.argpartition(graph.delta[rows], -k)[-k:]]


def _best(graph: Graph, among: Bools, k: int) -> Ints:
    """The rows that n_clusters=k would take if only `among` could be centers, best first."""
    k = min(k, int(np.count_nonzero(among)))
    return best_centers(graph._replace(picks=among), 0, k) if k else np.empty(0, int)
