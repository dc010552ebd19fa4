"""What each part and constant of the border linkage buys: python -m tests.bench.constants

Each part is switched off, and each constant halved and doubled. The held-out sets are not used.
"""

import warnings
from contextlib import nullcontext
from functools import cache
from itertools import islice, product
from multiprocessing import Pool
from statistics import mean
from unittest.mock import patch

import numpy as np
from sklearn.metrics import adjusted_rand_score
from threadpoolctl import threadpool_limits

from dpc_fast import DensityPeaks, decision_graph
from dpc_fast._algorithms import border
from dpc_fast._algorithms.border import constants, joins, scales, votes
from tests.bench.harness import markdown_table
from tests.bench.quality import BATTERIES, FIRST_SEED, load_fields, load_suite
from tests.estimator.everyday import EVERYDAY, is_right
from tests.estimator.generated import FEATURELESS, rounded
from tests.estimator.scenes import groups, many_small_groups, strands

MOST_POINTS = 11_000  # Larger public sets are left out, so that this takes minutes.
HEADER = [
    "Shapes",
    "Given",
    "Fields",
    "Given",
    "Curves",
    "Everyday",
    "Small",
    "Many",
    "Split",
    "Units",
]
FIND_SCALES, MAKE_SCALE, WEIGH, RULER = (
    scales.find_scales,
    scales._make_scale,
    joins.weigh_joins,
    scales.Ruler.of,
)


def without_piles(*arguments):
    scale = MAKE_SCALE(*arguments)
    return scale._replace(is_pile=scale.is_pile & False, core=scale.length[:, :2][:, -1])


def without_bottleneck(across, sides, *rest):
    return WEIGH(across, sides._replace(bisection=across.width), *rest)


PARTS = {
    "coarser scales": (scales, "find_scales", lambda *a: islice(FIND_SCALES(*a), 1)),
    "rounding step": (scales.Ruler, "of", lambda *a: RULER(*a)._replace(step=0.0)),
    "piles": (scales, "_make_scale", without_piles),
    "bottleneck": (joins, "weigh_joins", without_bottleneck),
    "sharpness": (scales, "sharpness_for", lambda *_: 1),
    "smoothing": (border, "smooth_borders", lambda _, parent, *rest: parent),
    "evenness": (scales.Survey, "evenness", 1.0),
    "say": (votes.Proposal, "say", property(lambda self: self.vote)),
    "fading along curves": (constants, "CURVE_POWER", 1),
    "a cluster for each pile": (constants, "MOST_PILES", 0),
    **{
        name.lower(): (constants, name, 0)
        for name in ("PERSISTENCE", "MARGIN", "GAP", "LUCK", "PROMOTION", "LEAP")
    },
}


def variants():
    found = {"as it is": None} | {f"no {name}": change for name, change in PARTS.items()}
    for name, value in vars(constants).items():
        for changed in (value / 2, value * 2) if name.isupper() else ():
            changed = round(changed) if isinstance(value, int) else changed
            found[f"{name} = {changed:g}"] = (constants, name, changed)
    return found


def draws(make, times):
    return [make(np.random.default_rng(FIRST_SEED + 100 + seed)) for seed in range(times)]


def small_groups(rng):
    """A handful of points in each of a few groups, and repeated places."""
    cases = [groups(rng, 100 * np.arange(k)[:, None] * [1, 1], k, 1) for k in (3, 5)]
    cases += [groups(rng, 1.5 * rng.normal(size=(3, d)), 3, 1) for d in (100, 300)]
    cases += [groups(rng, rng.random((k, 2)), each, 0) for k, each in ((12, 8), (200, 20))]
    return [*cases, groups(rng, [[0, 0], [10, 0], [40, 40]], [200, 200, 6], [1, 1, 0])]


@cache
def public_sets():
    batteries = load_suite(BATTERIES["shapes"]), load_fields()[0]
    return [[each for each in sets if len(each[0]) <= MOST_POINTS] for sets in batteries]


def scores(sets):
    """Return the mean ARI of the automatic cut, and of the cut with the count given."""
    automatic, given = [], []
    for points, labellings in sets:
        graph = decision_graph(points, 1e-9)  # Only its tree matters here.
        for found, is_told in (automatic, False), (given, True):
            cuts = [
                graph.cut(n_clusters=int(truth.max()) + 1 if is_told else None, linkage="border")
                for truth in labellings
            ]
            pairs = zip(labellings, cuts, strict=True)
            found.append(max(adjusted_rand_score(t[t >= 0], c.labels[t >= 0]) for t, c in pairs))
    return mean(automatic), mean(given)


def count(points, weights=None):
    return len(decision_graph(points, 1e-9, weights=weights).cut().centers)


def measure(name):
    change = variants()[name]
    with patch.object(*change) if change else nullcontext(), threadpool_limits(1):
        warnings.simplefilter("ignore")
        cells = [score for sets in public_sets() for score in scores(sets)]
        cells.append(scores([(points, [truth]) for points, truth in draws(strands, 20)])[0])
        cases = [case for make in EVERYDAY for case in draws(make, 3)]
        cells.append(mean(is_right(t, DensityPeaks(1e-9, **o).fit(x)) for x, t, o in cases))
        cases = [case for each in draws(small_groups, 3) for case in each]
        cells.append(mean(is_right(t, DensityPeaks(1e-9).fit(x)) for x, t in cases))
        cases = draws(many_small_groups, 60)
        cells.append(mean(is_right(t, DensityPeaks(1e-9).fit(x)) for x, t in cases))
        clouds = (
            make(np.random.default_rng([FIRST_SEED, n, d]), n, d)
            for make, n, d in product(FEATURELESS.values(), (100, 400, 1500), (1, 2, 3, 8))
        )
        is_split = [count(cloud) > 1 for cloud in clouds]
        weighted = draws(lambda rng: (rng.normal(size=(1000, 2)), rng.lognormal(0, 1.2, 1000)), 12)
        cells.append(mean([*is_split, *(count(*case) > 1 for case in weighted)]))
        cases = draws(lambda rng: rounded(rng, 0.4, n=600, k=6, gap=3.5), 20)
        cells.append(mean(count(points) != count(points * 0.1) for points, _ in cases))
    return [name, *(f"{cell:.3f}" for cell in cells)]


if __name__ == "__main__":
    with Pool() as pool:
        print(markdown_table(["", *HEADER], pool.map(measure, variants(), chunksize=1)))
