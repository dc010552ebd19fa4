"""Shrinks a decision graph to what a page can hold, such that the page's cuts stay exact.

The page keeps the *plausible* centers, and all other points or a random sample. Each is linked to
the nearest plausible center up its chain of dependents. While only plausible centers are chosen,
that shortcut skips no center, so labels are those of the whole graph. `Shelf` lets the page tell
when a cut would need more, and `Tally` lets it count the points that it does not have.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.forest import propagate_labels
from dpc_fast._arrays.types import Array, Bools, Floats, Ints
from dpc_fast._cut.border import center_looseness, likely_counts, stand_ins, stands_apart, tree_of
from dpc_fast._cut.centers import best_centers, center_candidates, centers_above, in_density_order
from dpc_fast._cut.cut import as_seen_by
from dpc_fast._cut.splitting import row_weights
from dpc_fast._inputs.options import CutOptions
from dpc_fast._pictures.report.columns import (
    MOST_VALUES,
    Detail,
    Packed,
    describe_columns,
    first_view,
    pack,
)
from dpc_fast._pictures.report.run import Run
from dpc_fast._pictures.view import sample_rows
from dpc_fast._stages.graph import Graph

ALL_CENTERS_UP_TO = 100_000  # points
ALL_POINTS_UP_TO = 600_000  # More would hardly ever fit, and it takes seconds to find that out.
SAMPLE = 40_000
MOST_CENTERS = 4000
DETAILS = [Detail(64, 7), Detail(64, 4), Detail(64, 2), Detail(8, 4), Detail(8, 2)]
ROUGH_BITS = 42  # of a delta's 52, dropped where it is only drawn
DECADES = 7
MOST_ENTRIES = 200_000
SHELVES = 24


class Tally(NamedTuple):
    """`size[i]` points at `node[i]` have a rho from `edges[level[i]]` up to the next edge.

    Sizes are exact for a rho_min on an edge, so the edges are the numbers that people type.
    """

    edges: Floats  # from the least rho to just above the greatest
    node: Ints
    level: Ints
    size: Ints
    weight: Floats | None  # of those points, where a cut needs it


class Treetop(NamedTuple):
    """The top of the border linkage's tree, with all that a page needs to cut it exactly.

    Undoing every join in it leaves some *leaves*. Any cut with fewer clusters only groups those.
    """

    parent: Ints  # by leaf, in the order in which they are split off
    leaf: Ints  # by row; one past the last leaf for a row that is noise at any rho_min
    contenders: Ints  # the rows that are their leaf's center at some rho_min, the thickest first
    is_whole: bool  # whether the tree has no other leaves
    support: Floats
    likely: list[int]
    tally: Tally | None = None  # None if every row is kept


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
    treetops: list[Treetop]  # of the tree, and then without the background, if the graph has them


def ever_smaller_contents(
    graph: Graph, run: Run, options: CutOptions, centers: Ints
) -> Iterator[tuple[Ints, dict[str, object]]]:
    """Give up digits and columns first, then unlikely centers, and only then points.

    Each comes with the points that it holds.
    """
    n, view = len(graph.rho), first_view(graph, run)
    for most_points, most_centers in _holdings(graph, options):
        kept = digest(graph, options, centers, most_points, most_centers)
        points = _describe_points(graph, run, kept)
        widths = (Detail(min(most, len(run.names)), digits) for most, digits in DETAILS)
        for detail in dict.fromkeys(widths):
            if detail.most_columns * len(kept.rows) <= MOST_VALUES or most_points < n:
                yield kept.rows, points | describe_columns(graph, run, view, kept.rows, detail)


def _holdings(graph: Graph, options: CutOptions) -> Iterator[tuple[int, int]]:
    """Yield how many points to hold, and how many centers by each rule."""
    n, first_cut = len(graph.rho), options.n_clusters or 0
    if options.delta_min is not None:
        first_cut = len(centers_above(graph, options.rho_min, options.delta_min))
    if n <= ALL_CENTERS_UP_TO:
        yield n, n
    for most_points in (n, SAMPLE) if n <= ALL_POINTS_UP_TO else (SAMPLE,):
        if MOST_CENTERS < first_cut <= SAMPLE:
            yield most_points, first_cut
        yield most_points, MOST_CENTERS


def _describe_points(graph: Graph, run: Run, kept: Digest) -> dict[str, object]:
    position = np.empty(len(graph.rho), np.intp)
    position[kept.rows] = np.arange(len(kept.rows))
    shelves = [(shelf.top, shelf.delta, position[shelf.last]) for shelf in kept.shelves]
    trees = [
        {
            "parent": pack(top.parent),
            "nodeOf": pack(top.leaf[kept.rows]),
            "tally": _describe_tally(top.tally),
            "contenders": pack(position[top.contenders]),
            "isWhole": top.is_whole,
            "support": pack(top.support),
            "likely": top.likely,
        }
        for top in kept.treetops
    ]
    # What `noise` leaves out under the paper's rule. The page can do that if it holds every point.
    left_out = as_seen_by(graph, CutOptions(linkage="dependent", noise=True)).left_out
    has_both = left_out is not None and (graph.foreground is not None or not left_out.any())
    return {
        "row": pack(np.flatnonzero(run.kept)[kept.rows]),
        "rho": pack(graph.rho[kept.rows]),
        "delta": pack(_roughen(graph.delta[kept.rows], kept.plausible)),
        "weight": None if graph.weights is None else pack(row_weights(graph)[kept.rows]),
        "parent": pack(kept.parent),
        "sampled": pack(kept.sampled),
        "plausible": kept.plausible,
        "shelves": [pack(np.array(shelf)) for shelf in shelves],  # JSON has no infinity.
        "tally": _describe_tally(kept.tally),
        "trees": trees,
        "leftOut": pack(left_out[kept.rows]) if has_both and left_out is not None else None,
    }


def _roughen(delta: Floats, start: int) -> Floats:
    """Only a possible center's delta decides anything. The rest would be half of the page."""
    bits = delta.astype(np.float64).view(np.int64)
    bits[start:] &= -1 << ROUGH_BITS
    return bits.view(np.float64)


def _describe_tally(tally: Tally | None) -> dict[str, Packed | None] | None:
    if tally is None:
        return None
    return {name: None if array is None else pack(array) for name, array in tally._asdict().items()}


def count_members(
    node_of: Ints, rho: Array, weights: Floats | None, rho_min: float, room: int
) -> Tally:
    """Use as many edges as there is `room` for entries."""
    least, most = rho.min(), rho.max()
    counted = rho.dtype.kind == "i"
    end = most + 1 if counted else np.nextafter(most, np.inf)
    highest = math.floor(math.log10(most or 1))
    powers = range(max(0, highest - DECADES + 1) if counted else highest - DECADES + 1, highest + 1)
    steps = np.array([[float(f"{m}e{power - 1}") for m in range(10, 100)] for power in powers])
    needed = np.array([least, rho_min, end], float)
    if counted:
        steps, needed = np.ceil(steps), np.ceil(needed)
    edges = np.unique(np.clip(np.append(steps, needed), least, end))

    keys = node_of * len(edges) + np.searchsorted(edges, rho, side="right") - 1
    entries, counts = np.unique(keys, return_counts=True)
    nodes, levels = np.divmod(entries, len(edges))
    for kept in _coarser(edges, steps, needed):
        coarse = (np.cumsum(kept) - 1)[levels]
        starts = np.flatnonzero(np.diff(nodes * len(edges) + coarse, prepend=-1))
        if len(starts) <= room:
            break
    if weights is not None:
        entry_of = np.searchsorted(entries[starts], keys, side="right") - 1
        weights = np.bincount(entry_of, weights).astype(np.float64)
    sizes = np.add.reduceat(counts, starts)
    return Tally(edges[kept], nodes[starts], coarse[starts], sizes, weights)


def _coarser(edges: Floats, steps: Floats, needed: Floats) -> Iterator[Bools]:
    """Yield ever fewer edges: two digits, then one from the top decade down, then powers of ten."""
    for fine in range(len(steps), -1, -1):
        yield np.isin(edges, np.concatenate([needed, steps[:fine], steps[:, ::10]], axis=None))
    yield np.isin(edges, np.append(needed, steps[:, 0]))


def find_treetop(graph: Graph, options: CutOptions, most_leaves: int) -> Treetop:
    options = options.automatic()
    graph = as_seen_by(graph, options)
    tree, least, likely = tree_of(graph), options.min_cluster_size, []
    with suppress(ValueError):  # Only the paper's rule may be able to meet the sizes.
        likely = likely_counts(graph, options)
    stand_in, looseness = stand_ins(graph), center_looseness(graph, tree)
    is_clustered = graph.clustered(0) & ~stands_apart(graph, tree, least)[stand_in]
    rows = np.flatnonzero(is_clustered & (stand_in == np.arange(len(stand_in))))
    rows = in_density_order(graph, rows)
    thickest_first = np.argsort(looseness[rows], kind="stable")
    most_leaves = max(most_leaves, len(tree.support))  # so that the automatic cut is among them
    room = 2 * most_leaves
    while True:
        heads = tree.order[:most_leaves]
        piece = propagate_labels(tree.parent, heads)
        # A row contends if it is denser than all the thicker ones of its leaf. Later leaves get
        # lower keys, so that one running minimum serves them all.
        by_leaf = thickest_first[np.argsort(piece[rows[thickest_first]], kind="stable")]
        key = by_leaf - piece[rows[by_leaf]].astype(np.int64) * len(rows)
        contends = np.zeros(len(rows), bool)
        contends[by_leaf] = key == np.minimum.accumulate(key)
        if contends.sum() <= room or most_leaves == 1:
            break
        most_leaves = most_leaves * 2 // 3
    contenders = rows[thickest_first[contends[thickest_first]]]
    leaf = np.where(is_clustered, piece[stand_in], len(heads))
    is_whole = len(heads) == len(tree.order)
    return Treetop(piece[tree.parent[heads]], leaf, contenders, is_whole, tree.support, likely)


def digest(
    graph: Graph, options: CutOptions, centers: Ints, most_points: int, most_centers: int
) -> Digest:
    """Keep `centers`, and by each rule `most_centers` at the given rho_min and over all shelves."""
    n, rho_min = len(graph.rho), options.rho_min
    if n <= most_centers:
        plausible, shelves = center_candidates(graph, 0), list[Shelf]()
    else:
        plausible, shelves = _plausible_centers(graph, rho_min, most_centers)
    plausible[centers] = True
    sampled = np.zeros(n, bool)
    sampled[sample_rows(n, most_points)] = True
    noises = [False] * bool(graph.tree) + [True] * bool(graph.foreground)
    tops = [find_treetop(graph, options._replace(noise=noise), most_centers) for noise in noises]
    for top in tops:
        plausible[top.contenders] = True
    anchors = in_density_order(graph, np.flatnonzero(plausible))
    # A point with no dependent is a center or noise in every cut, so its link is never followed.
    dependent = np.where(graph.dependent < 0, anchors[0], graph.dependent)
    anchor_of = propagate_labels(dependent, anchors)
    # Rows that share an anchor and a leaf are alike, so side by side they compress well.
    others = np.flatnonzero(sampled & ~plausible)
    keys = [*(top.leaf[others] for top in tops[::-1]), anchor_of[others]]
    rows = np.concatenate([anchors, others[np.lexsort(keys)]])
    tally = None
    if n > most_points:
        weights = None if graph.weights is None else row_weights(graph)
        room = MOST_ENTRIES // (1 + 2 * len(tops))
        tally, *by_leaf = (
            count_members(node_of, graph.rho, weights, rho_min, room)
            for node_of in (anchor_of, *(top.leaf for top in tops))
        )
        tops = [top._replace(tally=each) for top, each in zip(tops, by_leaf, strict=True)]
    parent = anchor_of[dependent[rows]]
    return Digest(rows, parent, len(anchors), sampled[rows], shelves, tally, tops)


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
