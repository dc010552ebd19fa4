import itertools

import numpy as np
import pytest

from dpc_fast._pictures.colours import NOISE, PALETTE, PALETTE_ON_DARK, cluster_colours
from dpc_fast._pictures.view import flat_view

# Full colour blindness in linear RGB, after Machado, Oliveira and Fernandes (2009).
VISION = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def cielab(colour, vision):
    rgb = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / 255
    seen = np.clip(VISION[vision] @ ((rgb + 0.055) / 1.055) ** 2.4, 0, 1)
    x, y, z = np.cbrt(TO_XYZ @ seen / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
@pytest.mark.parametrize(
    "colours", [[*PALETTE, NOISE, "#ffffff"], [*PALETTE_ON_DARK, "#464c55", "#14171c"]]
)
def test_the_colours_differ_from_each_other_and_from_noise(vision, colours):
    for pair in itertools.combinations(colours, 2):
        assert np.linalg.norm(cielab(pair[0], vision) - cielab(pair[1], vision)) > 10, pair


def colours_of_tiles(side):
    """Square clusters that tile the plane, numbered at random."""
    rng = np.random.default_rng(side)
    points, label_of = rng.uniform(0, side, (20_000, 2)), rng.permutation(side**2).reshape(side, -1)
    labels = label_of[tuple(points.astype(int).T)]
    return cluster_colours(flat_view(points, None), labels)[label_of]


@pytest.mark.parametrize("side", [3, 4, 10, 20])
def test_neighbouring_clusters_differ(side):
    tiles = colours_of_tiles(side)
    assert len(np.unique(tiles)) == len(PALETTE)
    assert (tiles[1:] != tiles[:-1]).all()
    assert (tiles[:, 1:] != tiles[:, :-1]).all()
