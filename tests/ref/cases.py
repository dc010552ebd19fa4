"""Inputs that strain the algorithms, and the definitions spelled out without any of dpc_ref."""

import math
import random

from hypothesis import strategies as st


@st.composite
def awkward_cases(draw, most_points=50):
    """Points and a d_cut: lattices, duplicates, constant columns, far offsets, extreme scales."""
    generator = random.Random(draw(st.integers(0, 2**32)))
    n = draw(st.sampled_from([1, 2, 3, 9, most_points // 2, most_points, most_points]))
    d = draw(st.sampled_from([1, 1, 2, 2, 2, 3, 4, 10]))
    width = draw(st.sampled_from([1, 3, 8, 30]))
    value = generator.randint if draw(st.booleans()) else generator.uniform
    points = [[value(0, width) for _ in range(d)] for _ in range(n)]
    if draw(st.booleans()):
        points = generator.choices(points, k=n)
    if draw(st.integers(0, 3)) == 0:
        points = [[7, *point[1:]] for point in points]
    scale, offset = draw(
        st.sampled_from([(1, 0), (0.1, 0), (1, 1e9), (0.1, -1e9), (1e100, 0), (1e-100, 0)])
    )
    d_cut = draw(st.sampled_from([0.5, 1, math.sqrt(2), 2, 3, 5, 100]))
    return [[x * scale + offset for x in point] for point in points], d_cut * scale


def blobs(n, seed=0, spread=1.0):
    generator = random.Random(seed)
    middles = generator.choices([(0, 0), (6, 0), (2, 7)], k=n)
    return [[generator.gauss(x, spread) for x in middle] for middle in middles]


def arrays(graph):
    return graph.rho, graph.delta, graph.dependent


def squared(a, b):
    total = 0.0
    for x, y in zip(a, b, strict=True):
        total += (x - y) * (x - y)
    return total


def apart(a, b):
    return math.sqrt(squared(a, b))


def counts(points, d_cut):
    return [sum(apart(p, q) < d_cut for q in points) for p in points]


def in_order(points, rho, rows):
    return sorted(rows, key=lambda row: (-rho[row], points[row], row))


def nearest(points, row, others):
    return min(others, key=lambda other: squared(points[row], points[other]))


def follow(points, order):
    """Delta and dependent for the rows of `order`, each looking at those before it."""
    delta, dependent = [math.inf] * len(points), [-1] * len(points)
    for rank, row in enumerate(order[1:], start=1):
        dependent[row] = nearest(points, row, order[:rank])
        delta[row] = apart(points[row], points[dependent[row]])
    return delta, dependent


def exact_by_definition(points, d_cut):
    rho = counts(points, d_cut)
    return rho, *follow(points, in_order(points, rho, range(len(points))))


def cells_and_middles(points, diagonal):
    side = diagonal / math.sqrt(len(points[0]))
    lows = [min(column) for column in zip(*points, strict=True)]
    axes = range(len(lows))
    cells = [[math.floor((point[k] - lows[k]) / side) for k in axes] for point in points]
    return cells, [[lows[k] + (cell[k] + 0.5) * side for k in axes] for cell in cells]


def approx_by_definition(points, d_cut):
    rho, delta, dependent = exact_by_definition(points, d_cut)
    order = in_order(points, rho, range(len(points)))
    cells, _ = cells_and_middles(points, d_cut)
    mates = [[other for other in order if cells[other] == cell] for cell in cells]
    for rank, row in enumerate(order):
        preceding = set(order[:rank])
        offers = [
            other
            for other in order
            if apart(points[row], points[other]) < d_cut and preceding.issuperset(mates[other])
        ]
        if mates[row][0] != row:
            delta[row], dependent[row] = d_cut, mates[row][0]
        elif offers:
            delta[row], dependent[row] = d_cut, mates[nearest(points, row, offers)][0]
    return rho, delta, dependent


def s_approx_by_definition(points, d_cut, epsilon):
    cells, middles = cells_and_middles(points, epsilon * d_cut)
    rows = range(len(points))
    pick_of = [
        min((squared(points[o], middles[o]), points[o], o) for o in rows if cells[o] == cell)[2]
        for cell in cells
    ]
    rho = counts(points, d_cut)
    delta, dependent = follow(points, in_order(points, rho, set(pick_of)))
    for row, pick in enumerate(pick_of):
        if row != pick:
            delta[row], dependent[row] = apart(points[row], points[pick]), pick
    return [rho[pick] for pick in pick_of], delta, dependent
