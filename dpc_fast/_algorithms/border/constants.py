"""Every constant of the border linkage. `python -m tests.bench.constants` halves and doubles each.

They are those of docs/definitions.md, and of dpc_ref.
"""

# The scales.
MOST_PLACES = 2**18  # Beyond this a sample stands in, so that time and memory stay bounded.
NEIGHBOURS = 24  # Enough that a chance gap on a line, about ln(n) points wide, parts no neighbours.
FEWEST = 3  # points that can be a group. Thinning keeps one place in so many.
HANDFUL = 5  # Where "a few" ends: of neighbours, copies, values in a column, or dimensions.
REACH = 2.75  # times a length is still near it.
BITS = 24  # of a number count, so that what ties in one unit of length ties in any other.

# The joins.
CURVE_DIMENSION = 1.7  # Places of a lower dimension lie along curves,
CURVE_POWER = 4  # where links reach the next arm of a spiral, and must fade faster.
PROMOTION = 1.8  # How far its gap moves a join forward in the order.

# The evidence of a join. Its bottleneck has the weight 1.
PERSISTENCE = 1.3
MARGIN = 4.9
GAP = 1.0
LUCK = 2.65
ORDINARY_MARGIN = 0.7  # The links across any border are less close than usual.
BAR = 1.0  # What a join inside one cluster tends to get.

# The count.
CONVINCING = 2.5  # More evidence adds nothing to a join, and more say nothing to a cut.
LEAP = 0.36  # the evidence that a factor of e in strength stands for
HEAD_START = 0.4  # times its vote, that a scale has over each coarser one
QUORUM = 0.37  # votes, for more than one cluster. A convinced scale has one.
MOST_PILES = 256  # More places than this are a sample of some density, whatever their weights.
