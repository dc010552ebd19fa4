"""Everyday kinds of data that hide their groups from a single scale.

Each returns the data, each row's group, and the options that a user would give.
"""

import numpy as np

from tests.estimator.scenes import groups

COSINE = {"metric": "cosine"}


def is_right(truth, model):
    """The right count, 85% of each group in a cluster of its own, and 80% of the rest noise."""
    if np.sum(model.labels_[truth < 0] < 0) < 0.8 * np.sum(truth < 0):
        return False
    tallies = [np.bincount(model.labels_[truth == group] + 1) for group in range(truth.max() + 1)]
    own = {tally.argmax() for tally in tallies if tally.max() >= 0.85 * tally.sum()} - {0}
    return len(own) == len(tallies) == model.n_clusters_


def two_humps_in_one_column(rng):
    return *groups(rng, [[0], [5]], 5000, 1), {}


def two_humps_with_the_count(rng):
    return *groups(rng, [[0], [4]], [14_000, 6000], 1), {"n_clusters": 2, "linkage": "border"}


def ages_in_whole_years(rng):
    points, truth = groups(rng, [[20], [45], [70]], 1000, 4)
    return points.round(), truth, {}


def whole_minutes(rng):
    """Like the eruptions of Old Faithful, with a stripe for each minute."""
    truth = np.repeat([0, 1], [100, 180])
    points = np.array([[2, 54], [4.3, 80]])[truth] + rng.normal(size=(280, 2)) * [0.35, 5.7]
    return np.column_stack([points[:, 0], points[:, 1].round()]), truth, {}


def one_thin_cloud(rng):
    return rng.normal(size=(2000, 2)) * [1, 300], np.zeros(2000, int), {}


def overlapping_blobs(rng):
    return *groups(rng, [[0, 0], [4.3, 0], [-4.3, 0], [0, 4.3], [0, -4.3]], 80, 1), {}


def lumpy_walks(rng):
    """Six winding clusters, like those of the paper's Syn."""
    starts = 150 * np.indices((2, 3)).reshape(2, -1).T
    paths = (starts[:, None] + rng.normal(size=(6, 150, 2)).cumsum(axis=1)).reshape(-1, 2)
    points, step = groups(rng, paths, 60, 0.7)
    return points, step // 150, {}


def pile_of_identical_rows(rng):
    centers = [[30, 0], [40, 0], [35, 9], [0, 0]]
    return *groups(rng, centers, [300, 300, 300, 2000], [1, 1, 1, 0]), {}


def stock_answers(rng):
    """Embedded answers to a survey: ten topics, and three answers given word for word."""
    centers = rng.normal(size=(13, 384))
    return *groups(rng, centers, [45] * 10 + [50] * 3, [1] * 10 + [0] * 3), COSINE


def people_with_few_photos(rng):
    return *groups(
        rng, rng.normal(size=(25, 128)), [300, 200, 150, 100, 80] + [5] * 20, 0.5
    ), COSINE


def _repeated(rng, points, truth, most, jitter):
    rows = np.repeat(np.arange(len(points)), rng.integers(1, most + 1, len(points)))
    return points[rows] + jitter * rng.normal(size=points[rows].shape), truth[rows]


def photo_bursts(rng):
    return *_repeated(rng, *groups(rng, rng.normal(size=(5, 128)), 60, 0.7), 7, 0.1), COSINE


def overlapping_speech_windows(rng):
    """Two speakers take ten turns, and each window shares frames with the next."""
    voices, truth = rng.normal(size=(2, 192)), np.repeat(np.arange(10) % 2, 20)
    frames = rng.normal(size=(10, 27, 192))
    windows = np.lib.stride_tricks.sliding_window_view(frames, 8, axis=1).sum(axis=-1)
    return voices[truth] + 0.25 * windows.reshape(200, 192), truth, COSINE


def lidar_scan_lines(rng):
    """Sixteen beams sweep over six objects, each at a distance and a bearing, and of some width."""
    objects = [(6, -40, 2), (9, 10, 4), (12, 60, 1), (15, 120, 4), (20, 170, 4), (8, 220, 0.6)]
    parts = []
    for distance, bearing, width in objects:
        half = width / 2 / distance
        turn, rise = np.meshgrid(np.arange(-half, half, 0.0035), np.radians(np.arange(-15, 16, 2)))
        reach = distance / np.cos(turn) + 0.01 * rng.normal(size=turn.shape)
        turn, z = turn + np.radians(bearing), reach * np.tan(rise)
        scan = np.dstack([reach * np.cos(turn), reach * np.sin(turn), z])
        parts.append(scan[(z > -1.2) & (z < 0.8)])
    return np.vstack(parts), np.repeat(range(6), list(map(len, parts))), {}


def least_size_over_repeats(rng):
    """Three towns, with up to twenty fixes at each address."""
    towns = groups(rng, [[0, 0], [20, 0], [10, 18]], 80, 1)
    return *_repeated(rng, *towns, 20, 0.005), {"min_cluster_size": 100}


def strangers_in_photos(rng):
    """Ten people, and a hundred faces that are seen only once."""
    points, truth = groups(rng, rng.normal(size=(10, 128)), 50, 0.7)
    points, truth = np.vstack([points, rng.normal(size=(100, 128))]), np.append(truth, [-1] * 100)
    return points, truth, COSINE | {"noise": True}


def stops_and_journeys(rng):
    """A location history has six stops, and roads from the first to the others."""
    stops = rng.uniform(0, 8000, (6, 2))
    points, truth = groups(rng, stops, [1500, 800, 150, 100, 60, 60], 12)
    along, to = rng.uniform(0.05, 0.95, (800, 1)), stops[rng.integers(1, 6, 800)]
    roads = along * stops[0] + (1 - along) * to + 8 * rng.normal(size=(800, 2))
    options = {"noise": True, "min_cluster_size": 30}
    return np.vstack([points, roads]), np.append(truth, [-1] * 800), options


WITH_BACKGROUND = [strangers_in_photos, stops_and_journeys]
EVERYDAY = [
    two_humps_in_one_column,
    two_humps_with_the_count,
    ages_in_whole_years,
    whole_minutes,
    one_thin_cloud,
    overlapping_blobs,
    lumpy_walks,
    pile_of_identical_rows,
    stock_answers,
    people_with_few_photos,
    photo_bursts,
    overlapping_speech_windows,
    lidar_scan_lines,
    least_size_over_repeats,
]
