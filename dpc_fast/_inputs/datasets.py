"""Generated points for demonstrations and benchmarks."""

import numpy as np

from dpc_fast._arrays.types import Floats
from dpc_fast._inputs.arguments import as_count, as_real

DOMAIN = 1e5
STEPS = 40
STEP_LENGTH = 700.0
SPREAD = 800.0


def random_walk(
    n: int, dim: int = 2, *, clusters: int = 10, noise: float = 0.01, seed: int = 0
) -> Floats:
    """Return `n` shuffled points in about [0, 1e5]^dim: winding clusters and uniform noise.

    Each cluster is scattered along a short random walk, most thickly half way, so that it has one
    density peak.

    Args:
        n: the number of points.
        dim: the number of columns, by default 2.
        clusters: the number of walks, by default 10.
        noise: the fraction of the points that belong to no walk, by default 0.01.
        seed: the same seed gives the same points. The default is 0.
    """
    n, dim, clusters = as_count("n", n), as_count("dim", dim), as_count("clusters", clusters)
    if not 0 <= as_real("noise", noise) <= 1:
        raise ValueError(f"noise must be a fraction from 0 to 1, not {noise}")
    rng = np.random.default_rng(seed)
    # A heading that drifts, rather than jumps, keeps a walk from piling up on itself.
    drift = rng.normal(scale=0.3, size=(clusters, STEPS + 1, dim)).cumsum(axis=1)
    heading = rng.normal(size=(clusters, 1, dim)) + drift
    walks = (STEP_LENGTH * heading / np.linalg.norm(heading, axis=2, keepdims=True)).cumsum(axis=1)
    walks += (_spread_out(rng, clusters, dim) - walks[:, STEPS // 2])[:, None]

    walk = rng.integers(clusters, size=n)
    step, fraction = np.divmod(rng.triangular(0, STEPS / 2, STEPS, size=n), 1)
    before, after = walks[walk, step.astype(int)], walks[walk, step.astype(int) + 1]
    points: Floats = before + fraction[:, None] * (after - before)
    points += rng.normal(scale=SPREAD, size=(n, dim))
    strays = rng.choice(n, round(noise * n), replace=False)
    points[strays] = rng.uniform(0, DOMAIN, (len(strays), dim))
    return points


def _spread_out(rng: "np.random.Generator", count: int, dim: int) -> Floats:
    """Choose places one by one, each the farthest of a few random ones from those before it."""
    tries = rng.uniform(0.1 * DOMAIN, 0.9 * DOMAIN, (count, 20, dim))
    places = tries[:, 0].copy()
    for i in range(1, count):
        room = np.linalg.norm(tries[i, :, None] - places[:i], axis=2).min(axis=1)
        places[i] = tries[i, room.argmax()]
    return places
