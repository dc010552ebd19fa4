"""Random scenes of drawn shapes, and the kinds of data on which automatic clustering is weak."""

import numpy as np


def _circle(angle):
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _stroke(rng, n, path):
    """Points along a path, at random or at even steps, under a thin or a thick brush."""
    along = np.linspace(0, 1, n, endpoint=False) if rng.random() < 0.3 else rng.random(n)
    width = rng.choice([0.01, 0.04, 0.08])
    brush = rng.normal(size=(n, 2)) if rng.random() < 0.5 else rng.uniform(-2, 2, (n, 2))
    return path(along) + width * brush


FIGURES = [
    lambda rng, n: rng.normal(size=(n, 2)) * [0.35, rng.uniform(0.08, 0.35)],
    lambda rng, n: rng.normal(size=(n, 2)) * rng.uniform(0.08, 0.35),
    lambda rng, n: _circle(rng.uniform(0, 2 * np.pi, n)) * rng.random((n, 1)) ** 0.5 * 0.6,
    lambda rng, n: rng.uniform(-1, 1, (n, 2)) * [1, rng.uniform(0.1, 0.8)],
    lambda rng, n: _stroke(rng, n, lambda t: 1.3 * _circle(2 * np.pi * t)),
    lambda rng, n: _stroke(rng, n, lambda t: _circle(np.pi * t)),
    lambda rng, n: _stroke(rng, n, lambda t: np.outer(t - 0.5, [3, 0])),
    lambda rng, n: _stroke(rng, n, lambda t: np.column_stack([3 * t, 0.3 * np.sin(9 * t)])),
]


def scene(rng):
    """Two to eight figures of unequal size and density, close together, sometimes in noise."""
    typical, gap = rng.choice([60, 150, 400, 1000]), rng.choice([0.12, 0.25, 0.5])
    parts, room = [], 0.5
    for _ in range(rng.integers(2, 9)):
        figure = FIGURES[rng.integers(len(FIGURES))](rng, int(typical * 2 ** rng.uniform(-1, 1.5)))
        figure = figure @ np.linalg.qr(rng.normal(size=(2, 2)))[0] * 2 ** rng.uniform(-0.7, 0.7)
        others = np.vstack([part[:150] for part in parts] or [[1e9, 0]])
        while True:
            moved = figure + rng.uniform(-room, room, 2)
            squared = ((moved[:: len(moved) // 150 + 1, None] - others) ** 2).sum(axis=2)
            if squared.min() > gap**2 and all(_are_clear(moved, part, gap) for part in parts):
                break
            room *= 1.02
        parts.append(moved)
    points = np.vstack(parts)
    labels = np.repeat(np.arange(len(parts)), list(map(len, parts)))
    n_strays = int(len(points) * rng.choice([0, 0, 0.03, 0.12]))
    strays = rng.uniform(points.min(axis=0), points.max(axis=0), (n_strays, 2))
    return np.vstack([points, strays]), np.append(labels, np.full(n_strays, -1))


def _are_clear(one, other, gap):
    """Allow a few points of a figure's fringe to come near another figure."""
    nearest = ((one[::3, None] - other[::3]) ** 2).sum(axis=2).min(axis=1)
    return np.mean(nearest < gap**2) < 0.01


def groups(rng, centers, each, spread):
    labels = np.repeat(np.arange(len(centers)), each)
    noise = rng.normal(size=(len(labels), np.shape(centers)[1]))
    return np.asarray(centers, float)[labels] + np.resize(spread, len(centers))[
        labels, None
    ] * noise, labels


def loose_around_tight(rng):
    """Four small loose groups around a tight one, in whole numbers, as in a customer survey."""
    centers = [[55, 50], [26, 20], [26, 79], [88, 17], [87, 82]]
    points, labels = groups(rng, centers, [80, 24, 22, 36, 38], [8, 9, 8, 11, 11])
    return points.round(), labels


def uneven_crescents(rng):
    """A sparse crescent, with one tip inside a dense one."""
    labels = np.repeat([0, 1], [100, 270])
    arc = _circle(rng.uniform(0, np.pi, len(labels)))
    arc *= (12 + rng.uniform(-1, 1, len(labels)) * np.where(labels, 1.8, 2.5))[:, None]
    return np.where(labels[:, None], np.subtract([28, 17], arc), arc + 14), labels


def strands(rng):
    """Thin curves side by side: the arms of a spiral, rings, or waves, in two or three columns."""
    k, each = rng.integers(2, 5), int(rng.choice([100, 250, 800]))
    labels = np.arange(k).repeat(each)
    along = np.tile(np.arange(each) / each, k) if rng.random() < 0.4 else rng.random(k * each)
    turns = min(2, each / 150)
    points = [
        (1 + k * turns * along**0.5)[:, None]
        * _circle(2 * np.pi * (turns * along**0.5 + labels / k)),
        (1 + labels)[:, None] * _circle(2 * np.pi * along),
        np.column_stack([15 * along, labels + 0.5 * np.sin(10 * along)]),
    ][rng.integers(3)]
    points = np.pad(points, [(0, 0), (0, rng.choice([0, 0, 1]))])
    return points + rng.normal(size=points.shape) * rng.choice([0.005, 0.04, 0.09]), labels


def star_field(rng, strays=2500):
    """Clusters of every density, in a field that is itself densest in the middle."""
    each, spread = rng.integers(20, 120, 14), np.exp(rng.uniform(-4, -1.7, 14))
    points, truth = groups(rng, rng.normal(size=(14, 3)), each, spread)
    field = rng.standard_t(5, size=(strays, 3))
    return np.vstack([points, field]), np.append(truth, np.full(strays, -1))


def one_denser_group(rng):
    """Five groups in many columns that touch, of which one is tighter."""
    return groups(rng, rng.normal(size=(5, 30)), 200, [0.55, 1, 1, 1, 1])


def many_small_groups(rng):
    """Twenty groups, each smaller than a neighbourhood."""
    centers = 11 * np.indices((4, 5)).reshape(2, -1).T + rng.uniform(-2, 2, (20, 2))
    return groups(rng, centers, 15, 1)
