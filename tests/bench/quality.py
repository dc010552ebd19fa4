"""How good the clusters are: python -m tests.bench.quality [PART ...]

The score is the adjusted Rand index (ARI) against the known labels, with their noise left out.
A set with several labellings gets its best. Every method has its defaults, and what a method calls
noise counts as one more cluster.
"""

import argparse
import importlib.util
import itertools
import sys
import warnings
from statistics import mean

import numpy as np
from sklearn.metrics import adjusted_rand_score

from dpc_fast import DensityPeaks
from tests.bench.harness import markdown_table
from tests.estimator import scenes
from tests.estimator.everyday import EVERYDAY, WITH_BACKGROUND, is_right
from tests.estimator.generated import CLUSTERED, FEATURELESS
from tests.shared_data import SHARED, load_csv

SUITE, FIELDS = SHARED / "data" / "suite", SHARED / "data" / "fields"
BATTERIES = {"shapes": ("fcps", "graves", "other", "sipu", "wut"), "real sets": ("real",)}
FIRST_SEED = 5000  # The method was developed on seeds below this.
MOST_HDBSCAN_POINTS = 20_000  # Its time grows with the square of the points.

# name: (class, whether it is told the count, its other arguments)
METHODS = {
    "**`DensityPeaks()`**": ("dpc_fast.DensityPeaks", False, {}),
    "scikit-learn's HDBSCAN": ("sklearn.cluster.HDBSCAN", False, {"copy": True}),
    "PLSCAN": ("fast_plscan.PLSCAN", False, {}),
    '**`n_clusters=k, linkage="border"`**': ("dpc_fast.DensityPeaks", True, {"linkage": "border"}),
    "`n_clusters=k`, the paper's rule": ("dpc_fast.DensityPeaks", True, {}),
    "scikit-learn's k-means": ("sklearn.cluster.KMeans", True, {"random_state": 0}),
    "Genie": ("genieclust.Genie", True, {}),
    "Lumbermark": ("lumbermark.Lumbermark", True, {}),
}


def load_suite(batteries):
    """Yield (points, labellings). Clusters count from 0, and -1 is noise."""
    for battery in batteries:
        for path in sorted((SUITE / battery).glob("*.data.gz")):
            labellings = sorted(path.parent.glob(path.name.replace("data.gz", "labels*.gz")))
            yield np.loadtxt(path), [np.loadtxt(each, int) - 1 for each in labellings]


def load_fields():
    """Return the sets that the default was designed on, and those that were held out."""
    sets = []
    for path in sorted(FIELDS.glob("*.npz")):
        with np.load(path) as stored:
            if stored["labels"].max() > 1:
                sets.append((stored["points"].astype(float), [np.maximum(stored["labels"], 0) - 1]))
    if not sets:
        sys.exit(f"The field sets are not in {FIELDS}; docs/performance.md says what they are.")
    return sets[::2], sets[1::2]


def score(name, points, labellings):
    """Return None where the method is not run."""
    path, is_told, options = METHODS[name]
    if path.endswith("HDBSCAN") and len(points) > MOST_HDBSCAN_POINTS:
        return None
    module, _, attribute = path.rpartition(".")
    make = getattr(importlib.import_module(module), attribute)
    if points.shape[1] == 1:  # Genie refuses one column, and a constant one moves no distance.
        points = np.pad(points, [(0, 0), (0, 1)])
    counts = [int(truth.max()) + 1 if is_told else None for truth in labellings]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = {
            k: make(**options, **({"n_clusters": k} if k else {})).fit_predict(points)
            for k in set(counts)
        }
    return max(
        adjusted_rand_score(truth[truth >= 0], found[k][truth >= 0])
        for truth, k in zip(labellings, counts, strict=True)
    )


def mean_score(name, sets):
    scores = [each for each in (score(name, *one) for one in sets) if each is not None]
    return f"{mean(scores):.3f}" + (f" ({len(scores)} sets)" if len(scores) < len(sets) else "")


def compare(columns):
    rows = []
    for name, (path, is_told, _) in METHODS.items():
        if importlib.util.find_spec(module := path.partition(".")[0]):
            cells = [mean_score(name, sets) for sets in columns.values()]
            rows.append([name, "yes" if is_told else "no", *cells])
        else:
            print(f'{name} was not run, for want of {module}: pip install -e ".[bench]"')
    header = ["Mean ARI", "Count given", *(f"{len(sets)} {name}" for name, sets in columns.items())]
    return markdown_table(header, rows)


def suite():
    if not SUITE.exists():
        sys.exit(f"The suite is not in {SUITE}; docs/performance.md says where to get it.")
    return compare({name: list(load_suite(batteries)) for name, batteries in BATTERIES.items()})


def fields():
    design, held_out = load_fields()
    return compare({"design sets": design, "held-out sets": held_out})


def stability():
    """How far a fit on nine tenths of the rows agrees with the fit on all, on those rows."""

    def agreement(points):
        labels, n = DensityPeaks().fit_predict(points), len(points)
        samples = (np.random.default_rng(seed).permutation(n)[: n * 9 // 10] for seed in range(3))
        return mean(
            adjusted_rand_score(labels[rows], DensityPeaks().fit_predict(points[rows]))
            for rows in samples
        )

    cells = [f"{mean(agreement(points) for points, _ in sets):.3f}" for sets in load_fields()]
    return markdown_table(["Mean ARI", "Design sets", "Held-out sets"], [["90% of rows", *cells]])


def likely():
    """The automatic count, and the best of the first three likely ones."""

    def scores(points, labellings):
        graph, (truth,) = DensityPeaks().fit(points).graph_, labellings
        cuts = (graph.cut(n_clusters=k, linkage="border") for k in graph.likely_counts()[:3])
        found = [adjusted_rand_score(truth[truth >= 0], cut.labels[truth >= 0]) for cut in cuts]
        return found[0], max(found)

    means = np.array([np.mean([scores(*one) for one in sets], axis=0) for sets in load_fields()])
    names = "The automatic count", "The best of the first three"
    rows = [[name, *(f"{x:.3f}" for x in row)] for name, row in zip(names, means.T, strict=True)]
    return markdown_table(["Mean ARI", "Design sets", "Held-out sets"], rows)


def background():
    """With `noise=True`. Here the background is scored, as one more class."""
    shapes = list(load_suite(BATTERIES["shapes"]))
    sets = [(points, truths[0] + (truths[0] >= 0)) for points, truths in shapes]
    for path in sorted(FIELDS.glob("*.npz")):
        with np.load(path) as stored:
            sets.append((stored["points"].astype(float), stored["labels"]))
    scores = [
        adjusted_rand_score(truth[truth != 0], DensityPeaks(noise=True).fit_predict(x)[truth != 0])
        for x, truth in sets
        if np.mean(truth < 0) > 0.04
    ]
    marked = [
        np.mean(DensityPeaks(noise=True).fit_predict(points) < 0)
        for points, truths in shapes
        if all(truth.min() >= 0 for truth in truths)
    ]
    rows = [
        [f"{name} {len(found)} sets {kind}", *(f"{mean(found[half::2]):.3f}" for half in (0, 1))]
        for name, kind, found in (
            ("ARI on", "with a background", scores),
            ("Share marked on", "without", marked),
        )
    ]
    return markdown_table(["Mean", "Design sets", "Held-out sets"], rows)


def syn():
    points, truth = load_csv("syn.csv.gz"), load_csv("syn-authors-labels.csv.gz")
    model = DensityPeaks().fit(points)
    index = adjusted_rand_score(truth[truth >= 0], model.labels_[truth >= 0])
    return f"Syn: {model.n_clusters_} clusters, and an ARI of {index:.3f} with the authors' labels."


def everyday():
    def passes(make, seed):
        data, truth, options = make(np.random.default_rng(seed))
        return is_right(truth, DensityPeaks(**options).fit(data))

    seeds = range(FIRST_SEED, FIRST_SEED + 50)
    rows = [
        [make.__name__, sum(passes(make, seed) for seed in seeds)]
        for make in EVERYDAY + WITH_BACKGROUND
    ]
    return markdown_table(["Kind", f"Right of {len(seeds)}"], rows)


def generated():
    def draw(makers, times):
        seeds = range(FIRST_SEED, FIRST_SEED + times)
        cases = (make(np.random.default_rng(seed)) for make in makers for seed in seeds)
        return [(points, [truth]) for points, truth in cases]

    return compare(
        {
            "blobs and the like": draw(CLUSTERED.values(), 3),
            "scenes": draw([scenes.scene], 60),
            "sets of thin curves": draw([scenes.strands], 40),
        }
    )


def featureless():
    sizes, rows = (30, 300, 3000, 30_000), []
    for kind, (name, make) in enumerate(FEATURELESS.items()):
        cells = []
        for n in sizes:
            seeds = range(FIRST_SEED, FIRST_SEED + (1 if n > 10_000 else 6))
            split = [
                DensityPeaks(n_jobs=2)
                .fit(make(np.random.default_rng([seed, kind, n, d]), n, d))
                .n_clusters_
                > 1
                for seed, d in itertools.product(seeds, (1, 2, 3, 5, 30))
            ]
            cells.append(f"{sum(split)} of {len(split)}")
        rows.append([name, *cells])
    return markdown_table(["Wrongly split", *(f"{n:,} points" for n in sizes)], rows)


def main():
    parts = {
        part.__name__: part
        for part in (
            everyday,
            generated,
            featureless,
            suite,
            fields,
            stability,
            likely,
            background,
            syn,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default, all")
    warnings.simplefilter("ignore", UserWarning)  # of units, for one: the scores say enough
    for name in parser.parse_args().parts or parts:
        if name not in parts:
            parser.error(f"there is no part {name!r}")
        print(parts[name](), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
