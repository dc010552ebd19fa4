"""Data with known clusters, and with none. Label -1 marks background noise."""

from functools import partial

import numpy as np

SHAPES = ["s1", "s2", "s3", "s4", "a1", "r15", "d31", "aggregation", "flame", "spiral", "unbalance"]


def spaced_centers(rng, k, d, gap):
    """Random places at least `gap` apart, in a box that grows only as far as it must."""
    centers, side = np.zeros((1, d)), gap / 4
    while len(centers) < k:
        place = rng.uniform(-side, side, d)
        if np.linalg.norm(centers - place, axis=1).min() >= gap:
            centers = np.vstack([centers, place])
        else:
            side *= 1.002
    return centers


def blobs(rng, n, k, d=2, gap=6, sizes=1, spreads=1, stretch=1):
    """Gaussians `gap` widest deviations apart. The last three are ratios of most to least."""
    shares = np.geomspace(1, sizes, k)
    labels = rng.choice(k, n, p=shares / shares.sum())
    points = rng.normal(size=(n, d)) * np.geomspace(1, 1 / stretch, d)
    for label, spread in enumerate(rng.permutation(np.geomspace(1, 1 / spreads, k))):
        rotation = np.linalg.qr(rng.normal(size=(d, d)))[0]
        points[labels == label] = points[labels == label] @ rotation * spread
    return points + spaced_centers(rng, k, d, gap)[labels], labels


def grid(rng, n, side, gap):
    labels = rng.integers(side * side, size=n)
    return gap * np.column_stack(np.divmod(labels, side)) + rng.normal(size=(n, 2)), labels


def squares(rng, n, k):
    labels = rng.integers(k, size=n)
    return spaced_centers(rng, k, 2, 2)[labels] + rng.random((n, 2)), labels


def heavy_tails(rng, n, k, d):
    labels = rng.integers(k, size=n)
    return spaced_centers(rng, k, d, 10)[labels] + rng.standard_t(3, (n, d)), labels


def moons(rng, n):
    labels, angle = rng.integers(2, size=n), rng.uniform(0, np.pi, n)
    arc = np.column_stack([np.cos(angle), np.sin(angle)])
    return np.where(labels[:, None], [1, 0.5] - arc, arc) + rng.normal(0, 0.06, (n, 2)), labels


def rings(rng, n):
    labels, angle = rng.integers(2, size=n), rng.uniform(0, 2 * np.pi, n)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    return circle * (1 - labels[:, None] / 2) + rng.normal(0, 0.05, (n, 2)), labels


def with_noise(rng, share, **options):
    points, labels = blobs(rng, **options)
    strays = rng.random(len(points)) < share
    points[strays] = rng.uniform(points.min(0), points.max(0), points[strays].shape)
    return points, np.where(strays, -1, labels)


def rounded(rng, step, **options):
    points, labels = blobs(rng, **options)
    return np.round(points / step), labels


def resampled(rng, times, **options):
    points, labels = blobs(rng, **options)
    rows = rng.integers(len(points), size=times * len(points))
    return points[rows], labels[rows]


CLUSTERED = {
    "2 blobs, 100 points": partial(blobs, n=100, k=2),
    "3 blobs, 150 points": partial(blobs, n=150, k=3),
    "5 blobs, 500 points": partial(blobs, n=500, k=5),
    "30 blobs, 900 points": partial(blobs, n=900, k=30, gap=8),
    "100 blobs, 5,000 points": partial(blobs, n=5000, k=100),
    "100 blobs, 100,000 points": partial(blobs, n=100_000, k=100),
    "3 blobs, 100,000 points": partial(blobs, n=100_000, k=3),
    "10 x 10 grid, 100,000 points": partial(grid, n=100_000, side=10, gap=4.5),
    "5 x 5 grid, 2,500 points": partial(grid, n=2500, side=5, gap=4.5),
    "10 overlapping, 3,000 points": partial(blobs, n=3000, k=10, gap=3.5),
    "4 overlapping, 300 points": partial(blobs, n=300, k=4, gap=3.5),
    "4 overlapping, 50,000 points": partial(blobs, n=50_000, k=4, gap=3),
    "4 blobs, 1-D": partial(blobs, n=2000, k=4, d=1),
    "20 blobs, 3-D": partial(blobs, n=4000, k=20, d=3),
    "10 blobs, 5-D": partial(blobs, n=2000, k=10, d=5),
    "50 blobs, 8-D, 50,000 points": partial(blobs, n=50_000, k=50, d=8, gap=7),
    "10 blobs, 10-D": partial(blobs, n=1000, k=10, d=10, gap=7),
    "8 blobs, 30-D": partial(blobs, n=2000, k=8, d=30, gap=9),
    "5 overlapping, 30-D": partial(blobs, n=2000, k=5, d=30, gap=6),
    "5 blobs, 100-D": partial(blobs, n=500, k=5, d=100, gap=14),
    "sizes 1 to 50": partial(blobs, n=5000, k=8, sizes=50, gap=8),
    "sizes 1 to 300, 100,000 points": partial(blobs, n=100_000, k=12, sizes=300, gap=10),
    "spreads 1 to 8": partial(blobs, n=3000, k=8, spreads=8, gap=5),
    "spreads 1 to 4, 10-D": partial(blobs, n=3000, k=6, d=10, spreads=4, gap=7),
    "sizes and spreads, 30,000 points": partial(blobs, n=30_000, k=20, sizes=10, spreads=6),
    "stretched 5 to 1": partial(blobs, n=2000, k=6, stretch=5, gap=5),
    "stretched 10 to 1, 6-D": partial(blobs, n=3000, k=6, d=6, stretch=10, gap=5),
    "heavy tails, 3-D": partial(heavy_tails, n=3000, k=6, d=3),
    "uniform squares": partial(squares, n=3000, k=5),
    "20% background noise": partial(with_noise, share=0.2, n=4000, k=8, gap=8),
    "50% background noise, 40,000 points": partial(with_noise, share=0.5, n=40_000, k=10, gap=10),
    "rounded to half a deviation": partial(rounded, step=0.5, n=5000, k=6),
    "rounded to a deviation": partial(rounded, step=1, n=20_000, k=6),
    "each point about 5 times": partial(resampled, times=5, n=600, k=6),
    "moons, 300 points": partial(moons, n=300),
    "moons, 3,000 points": partial(moons, n=3000),
    "rings": partial(rings, n=1500),
}


def thin_cloud(rng, n, d):
    return rng.normal(size=(n, d)) * [rng.choice([30, 300]), *[1] * (d - 1)]


def slanting_cloud(rng, n, d):
    return thin_cloud(rng, n, d) @ np.linalg.qr(rng.normal(size=(d, d)))[0]


def striped_cloud(rng, n, d):
    """Only the widest column is rounded."""
    points = rng.normal(size=(n, d)) * rng.choice([0.3, 1, 3])
    points[:, 0] = np.round(rng.choice([3, 6, 15]) * rng.normal(size=n))
    return points


FEATURELESS = {
    "blob": lambda rng, n, d: rng.normal(size=(n, d)),
    "uniform": lambda rng, n, d: rng.random((n, d)),
    "stretched blob": lambda rng, n, d: rng.normal(size=(n, d)) * np.geomspace(1, 100, d),
    "skewed blob": lambda rng, n, d: rng.lognormal(size=(n, d)),
    "rounded blob": lambda rng, n, d: np.round(3 * rng.normal(size=(n, d))),
    "uniform integers": lambda rng, n, d: rng.integers(20, size=(n, d)).astype(float),
    "repeated uniform": lambda rng, n, d: rng.random((n // 3, d))[rng.integers(n // 3, size=n)],
    "thin cloud": thin_cloud,
    "slanting cloud": slanting_cloud,
    "rounded slanting cloud": lambda rng, n, d: np.round(slanting_cloud(rng, n, d) / 2),
    "cloud with a rounded column": striped_cloud,
}
