"""What every search knows about matrix products: their error, and how to keep them quiet.

Since |a - b|^2 = -2 a.b + |a|^2 + |b|^2, two more columns turn a table of squared distances into
one product of *lifted* points. It only ever estimates: what its error leaves in doubt is decided by
the definition in `distance.py`.
"""

import numpy as np

Precision = type[np.float32] | type[np.float64]

# Apple's Accelerate leaves floating-point flags set after products of ordinary numbers, and NumPy
# reports them as warnings (NumPy issue 28687). Every function that multiplies is decorated.
quiet_products = np.errstate(divide="ignore", over="ignore", invalid="ignore")


def product_error(d: int, precision: Precision) -> float:
    """Bound the error of a product of lifted points, as a share of its terms' total magnitude.

    That total is at most (|a| + |b|)^2. With u for one rounding, rounding a and b errs by 2u of it,
    rounding the two norms by u, and adding the d + 2 terms by (d + 2)u, in any order. Three more
    units, and one part in fifty, cover what is of second order in up to 100,000 dimensions.
    """
    return 1.02 * (d + 8) * float(np.finfo(precision).eps) / 2
