"""What a check reports, and the usual causes that it can name."""

from typing import NamedTuple

MOST_SHOWN = 5  # disagreements from each check


class Findings(NamedTuple):
    disagreements: list[str]
    causes: list[str]


SELF_NOT_COUNTED = "the point itself is not counted in rho; add its own weight, which is usually 1"
INCLUSIVE_CUTOFF = "rho counts points at exactly d_cut; compare with < and not with <="
ROUNDING_AT_CUTOFF = (
    "rho differs only over pairs at d_cut, give or take rounding; add the squared differences "
    "from left to right in float64, and compare the square root with d_cut"
)
FINITE_DELTA = "the densest point has a finite delta; nothing precedes it, so its delta is infinity"
SQUARED_DELTA = "delta is the squared distance; take its square root"
COUNTED_FROM_ONE = "dependent counts rows from 1; subtract 1"
UNBROKEN_TIES = (
    "ties in rho are not broken: with > equally dense points ignore each other, and with >= they "
    "depend on each other; sort the points once, and let each look only at those before it"
)
