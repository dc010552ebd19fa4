"""The evidence that a join closed a real gap between two clusters. Four signs add up to it."""

from typing import NamedTuple

import numpy as np

from dpc_fast._algorithms.border import constants
from dpc_fast._algorithms.border.scales import Survey
from dpc_fast._arrays.types import Floats, Ints


class Border(NamedTuple):
    """The links between two groups. Each field has an entry for each border."""

    flow: Floats  # what binds the two
    links: Floats  # how many they are, without those from outliers
    width: Floats  # all of them, each counted by its closeness
    saddle: Floats  # the log density at the highest crossing
    shortest: Floats

    def take(self, which: Ints) -> "Border":
        return Border(*(field.take(which) for field in self))


class Sides(NamedTuple):
    """What the two groups of a join were like. Each field has an entry for each join."""

    size: Floats  # the places in the smaller
    peak: Floats  # the log density of the lower peak
    bisection: Floats  # the width of each one's most even split, as a geometric mean
    core: Floats  # the longest core distance in either


def weigh_joins(border: Border, sides: Sides, survey: Survey, which: int) -> tuple[Floats, Floats]:
    """Return each join's evidence, and how far that moves it forward in the order of the cuts."""
    scale = survey.scales[which]
    k, dimension = scale.k, scale.dimension
    # The border is narrower than the sides are.
    bottleneck = np.log((sides.bisection + 1) / (border.width + 1))
    # The density drops between them. The root of a count has the same error at any density.
    drop = np.minimum(border.saddle - sides.peak, 0)
    persistence = np.sqrt(survey.evenness * np.minimum(sides.size, k)) * (1 - np.exp(drop / 2))
    # Many links cross, but none is short, as between the arms of a spiral.
    usual = constants.ORDINARY_MARGIN * scale.total_closeness.mean() / k * border.links
    margin = np.maximum(np.log((usual + k) / (border.width + k)), 0) / scale.sharpness
    # Even the shortest is longer than any core distance. In more dimensions that means more.
    gap = np.sqrt(dimension) * np.maximum(np.log(border.shortest / sides.core), 0)
    # Larger sides have more chances of a valley, above all if they look like a line from afar.
    # Thinning evens those chances out.
    share = len(scale.mass) / len(survey.places.mass)
    least_dimension = min(each.dimension for each in survey.scales[which:])
    luck = np.sqrt(share) * np.log1p(np.minimum(sides.size / k, k)) / least_dimension**2
    evidence = (
        bottleneck
        + constants.PERSISTENCE * persistence
        + constants.MARGIN * margin
        + constants.GAP * gap
        - constants.LUCK * luck
        - constants.BAR
    )
    evidence = np.clip(evidence, -constants.CONVINCING, constants.CONVINCING)
    # Small groups are bound strongly for their mass, so only a gap can free them early.
    return evidence, evidence / constants.CONVINCING + constants.PROMOTION * gap
