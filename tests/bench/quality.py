"""How good the clusters are with no parameters: python -m tests.bench.quality

The score is the adjusted Rand index (ARI) against the known labels, background noise left out.
HDBSCAN is scikit-learn's, with its defaults; what it calls noise counts as one more cluster.
"""

import argparse
import itertools
from statistics import mean

import numpy as np
from sklearn import datasets
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

from dpc_fast import DensityPeaks
from tests.bench.harness import markdown_table
from tests.estimator.generated import CLUSTERED, FEATURELESS, SHAPES
from tests.shared_data import SHARED, load_shape

FIRST_SEED = 3000  # The method was developed on seeds below this.
MOST_HDBSCAN_POINTS = 20_000  # Its time grows with the square of the points.


def score(model, points, truth):
    """Return the number of clusters found, and the ARI."""
    labels = model.fit_predict(points)
    return labels.max() + 1, adjusted_rand_score(truth[truth >= 0], labels[truth >= 0])


def compare(title, cases):
    """Print a row for each name, over all of its (points, labels), and a row of means."""
    rows, pairs = [], []
    for name, draws in cases:
        counts, ours = zip(*(score(DensityPeaks(), *draw) for draw in draws), strict=True)
        theirs = "not run"
        if len(draws[0][0]) <= MOST_HDBSCAN_POINTS:
            pairs.append((mean(ours), mean(score(HDBSCAN(copy=True), *draw)[1] for draw in draws)))
            theirs = f"{pairs[-1][1]:.2f}"
        found = " to ".join(map(str, sorted({min(counts), max(counts)})))
        rows.append([name, len(set(draws[0][1]) - {-1}), found, f"{mean(ours):.2f}", theirs])
    rows.append(["Mean where both ran", "", "", *(f"{x:.2f}" for x in np.mean(pairs, axis=0))])
    print(markdown_table([title, "Clusters", "Found", "ARI", "HDBSCAN's ARI"], rows), end="\n\n")


def bundled_sets():
    wine, cultivars = datasets.load_wine(return_X_y=True)
    yield "iris", [datasets.load_iris(return_X_y=True)]
    yield "wine, standardized", [(scale(wine), cultivars)]
    yield "digits", [datasets.load_digits(return_X_y=True)]


def count_false_splits(seeds):
    sizes, rows = (30, 300, 3000, 30_000), []
    for name, make in FEATURELESS.items():
        cells = []
        for n in sizes:
            cases = itertools.product(seeds[:1] if n > 10_000 else seeds, (1, 2, 3, 5, 30))
            split = [
                DensityPeaks().fit(make(np.random.default_rng([seed, n, d]), n, d)).n_clusters_ > 1
                for seed, d in cases
            ]
            cells.append(f"{sum(split)} of {len(split)}")
        rows.append([name, *cells])
    print(markdown_table(["Wrongly split", *(f"{n:,} points" for n in sizes)], rows))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="draws of each generated case")
    seeds = range(FIRST_SEED, FIRST_SEED + parser.parse_args().seeds)
    if (SHARED / "data" / "shapes").exists():
        compare("Shape", ((name, [load_shape(name)]) for name in SHAPES))
    else:
        print(f"Skipped the shapes: they are not in {SHARED}. Set DPC_DATA.\n")
    compare("Bundled with scikit-learn", bundled_sets())
    generated = (
        (name, [make(np.random.default_rng(seed)) for seed in seeds])
        for name, make in CLUSTERED.items()
    )
    compare("Generated", generated)
    count_false_splits(seeds)


if __name__ == "__main__":
    main()
