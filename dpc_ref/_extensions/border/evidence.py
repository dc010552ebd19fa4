"""The evidence that a join closed a real gap between two clusters. Four signs add up to it."""

import math
from typing import NamedTuple

from dpc_ref._extensions.border import constants


class Border(NamedTuple):
    """The links between two groups."""

    flow: float = 0.0  # what binds the two
    links: float = 0.0  # how many they are, without those from outliers
    width: float = 0.0  # all of them, each counted by its closeness
    saddle: float = -math.inf  # the log density at the highest crossing
    shortest: float = math.inf

    def merged(self, other: "Border") -> "Border":
        return Border(
            self.flow + other.flow,
            self.links + other.links,
            self.width + other.width,
            max(self.saddle, other.saddle),
            min(self.shortest, other.shortest),
        )


class Group(NamedTuple):
    """A basin, or several that have been joined."""

    mass: float
    size: int  # its places
    peak: float  # its highest log density
    core: float  # its longest core distance
    half: float  # the smaller side of its most even split,
    bisection: float  # and the width of the border there

    def joined(self, other: "Group", border: Border) -> "Group":
        splits = [(self.half, self.bisection), (other.half, other.bisection)]
        splits.append((min(self.size, other.size), border.width))
        return Group(
            self.mass + other.mass,
            self.size + other.size,
            max(self.peak, other.peak),
            max(self.core, other.core),
            *max(splits, key=lambda split: split[0]),
        )


class Judge(NamedTuple):
    """What is usual at one scale."""

    k: int  # neighbours of a place
    closeness: float  # their mean
    sharpness: float
    dimension: float
    least_dimension: float  # here and at the coarser scales
    evenness: float  # of the weights, at the finest scale
    share: float  # of all the places, those that the scale keeps

    def weigh(self, one: Group, other: Group, border: Border) -> tuple[float, float]:
        """Return a join's evidence, and how far that moves it forward in the order of the cuts."""
        k, size = self.k, min(one.size, other.size)
        # The border is narrower than the sides are.
        bottleneck = math.log((math.sqrt(one.bisection * other.bisection) + 1) / (border.width + 1))
        # The density drops between them. The root of a count has the same error at any density.
        drop = min(border.saddle - min(one.peak, other.peak), 0)
        persistence = math.sqrt(self.evenness * min(size, k)) * (1 - math.exp(drop / 2))
        # Many links cross, but none is short, as between the arms of a spiral.
        usual = constants.ORDINARY_MARGIN * self.closeness * border.links
        margin = max(math.log((usual + k) / (border.width + k)), 0) / self.sharpness
        # Even the shortest is longer than any core distance. In more dimensions that means more.
        ratio = border.shortest / max(one.core, other.core)
        gap = math.sqrt(self.dimension) * max(math.log(ratio), 0)
        # Larger sides have more chances of a valley, above all if they look like a line from afar.
        # Thinning evens those chances out.
        luck = math.sqrt(self.share) * math.log1p(min(size / k, k)) / self.least_dimension**2
        evidence = (
            bottleneck
            + constants.PERSISTENCE * persistence
            + constants.MARGIN * margin
            + constants.GAP * gap
            - constants.LUCK * luck
            - constants.BAR
        )
        evidence = min(max(evidence, -constants.CONVINCING), constants.CONVINCING)
        # Small groups are bound strongly for their mass, so only a gap can free them early.
        return evidence, evidence / constants.CONVINCING + constants.PROMOTION * gap
