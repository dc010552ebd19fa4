"""What a page may hold, from the most to the least. It takes the first that fits."""

from collections.abc import Iterator

import numpy as np

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._cut.centers import centers_above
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
from dpc_fast._pictures.report.digest import Digest, Tally, digest
from dpc_fast._pictures.report.run import Run
from dpc_fast._stages.graph import Graph

ALL_CENTERS_UP_TO = 100_000  # points
ALL_POINTS_UP_TO = 600_000  # More would hardly ever fit, and it takes seconds to find that out.
SAMPLE = 40_000
MOST_CENTERS = 4000
DETAILS = [Detail(64, 7), Detail(64, 4), Detail(64, 2), Detail(8, 4), Detail(8, 2)]
ROUGH_BITS = 42  # of a delta's 52, dropped where it is only drawn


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
