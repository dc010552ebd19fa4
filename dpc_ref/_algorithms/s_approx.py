"""S-Approx-DPC (section 5): cluster one pick from each cell, and let its cell follow it.

Time, with g cells: O(n log^2 n) to build the kd-tree, g range searches for rho, which corollary 1
puts at O(g (n^(1 - 1/d) + rho_avg)), and O(g sqrt(n)) for the dependent points (lemma 5). If the
first phase leaves over sqrt(n) picks, each of them costs a search of `subsets.py` instead.
"""

import math
from typing import NamedTuple

from dpc_ref._cut.labels import propagate_labels
from dpc_ref._inputs.distance import Neighbour, distance, squared_distance, widened
from dpc_ref._inputs.problem import Link, Links, Problem
from dpc_ref._structures.grid import Cell, Grid, build_grid
from dpc_ref._structures.kdtree import KdTree
from dpc_ref._structures.order import Densities, DensityOrder, density_order
from dpc_ref._structures.solution import Solution
from dpc_ref._structures.subsets import search_subsets

# For each pick, the picks within d_cut. The paper's N(c) is wider: it has every other cell with any
# point within d_cut, whose pick can be (1 + epsilon) d_cut away and need not be the nearest. With
# ours, both phases find the nearest preceding pick.
NearPicks = dict[int, list[Neighbour]]


class TemporaryCluster(NamedTuple):
    picks: list[int]  # T_i
    radius: float  # r_i


def s_approx_dpc(problem: Problem) -> Solution:
    points = problem.points
    grid = build_grid(points, diagonal=problem.epsilon * problem.d_cut)
    picks = cell_picks(problem, grid)
    pick_rho, near_picks = local_density(problem, set(picks.values()))
    order = density_order(points, pick_rho)
    links = dependent_points(problem, near_picks, order)

    rho = {}
    for cell, pick in picks.items():
        for row in cell.rows:
            rho[row] = pick_rho[pick]
            if row != pick:
                links[row] = Link(pick, distance(points[row], points[pick]))
    return Solution(rho, order, links)


def cell_picks(problem: Problem, grid: Grid) -> dict[Cell, int]:
    """Pick the point nearest the middle of each cell; ties go by coordinates, then by row."""
    points = problem.points

    def pick(cell: Cell) -> int:
        return min(
            cell.rows,
            key=lambda row: (squared_distance(points[row], cell.middle), points[row], row),
        )

    return {cell: pick(cell) for cell in grid.cells}


def local_density(problem: Problem, picks: set[int]) -> tuple[Densities, NearPicks]:
    """Run one range search for each pick, over all the points."""
    tree = KdTree(problem.points, problem.rows)
    rho, near_picks = {}, {}
    for pick in picks:
        near = tree.range_search(problem.points[pick], problem.d_cut)
        rho[pick] = problem.kernel.rho(near)
        near_picks[pick] = [(squared, row) for squared, row in near if row in picks]
    return rho, near_picks


def dependent_points(problem: Problem, near_picks: NearPicks, order: DensityOrder) -> Links:
    """Link each pick to its nearest preceding pick."""
    links = first_phase(problem, near_picks, order)
    unsettled = [pick for pick in order.rows if pick not in links]  # P'_pick
    if len(unsettled) ** 2 > len(problem.points):  # too many to compare in pairs
        return links | search_subsets(problem, order, unsettled)
    clusters = temporary_clusters(problem, links, unsettled)
    return links | second_phase(problem, clusters, order)


def first_phase(problem: Problem, near_picks: NearPicks, order: DensityOrder) -> Links:
    """Settle the picks whose range search has already found a preceding pick.

    Time: O(g) for a fixed epsilon, since only so many cells fit within d_cut.
    """
    links = {}
    for pick, near in near_picks.items():
        preceding = [(squared, other) for squared, other in near if order.precedes(other, pick)]
        if preceding:
            links[pick] = problem.link_to(order.nearest(preceding))
    return links


def temporary_clusters(
    problem: Problem, links: Links, unsettled: list[int]
) -> dict[int, TemporaryCluster]:
    """Steps 1 and 2: each unsettled pick is the center of the picks that are reachable from it."""
    labels = propagate_labels({pick: link.dependent for pick, link in links.items()}, unsettled)
    members: dict[int, list[int]] = {center: [] for center in unsettled}
    for pick, label in labels.items():
        members[unsettled[label]].append(pick)

    def radius(center: int) -> float:
        return max(distance(problem.points[center], problem.points[p]) for p in members[center])

    return {center: TemporaryCluster(members[center], radius(center)) for center in unsettled}


def second_phase(
    problem: Problem, clusters: dict[int, TemporaryCluster], order: DensityOrder
) -> Links:
    """Steps 3 and 4: search only the clusters that can beat the nearest preceding center.

    Time: O(g) for each center, if no cluster can be skipped.
    """
    links = {}
    centers = sorted(clusters, key=order.rank.__getitem__)
    for index, pick in enumerate(centers[1:], start=1):
        # A center precedes all of its cluster, so later centers' clusters have nothing to offer.
        preceding_centers = problem.space.measure(pick, centers[:index])
        bound = math.sqrt(order.nearest(preceding_centers)[0])  # dist(p_i, p')
        candidates = [
            other
            for squared, center in preceding_centers
            if math.sqrt(squared) <= widened(bound + clusters[center].radius)  # triangle inequality
            for other in clusters[center].picks
            if order.precedes(other, pick)
        ]
        links[pick] = problem.link_to(order.nearest(problem.space.measure(pick, candidates)))
    return links
