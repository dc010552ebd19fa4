"""Longest processing time first (LPT), the paper's load balancing (section 4.5).

The paper deals the tasks out beforehand, each to the worker with the least estimated load. This is
Graham's list form of the same rule: tasks wait in descending order of cost, and whichever worker is
free first takes the next. With true estimates the two agree; with wrong ones, only this form makes
up for the error.
"""

import numpy as np

from dpc_fast._arrays.types import Floats


def turns(seconds: Floats) -> list[int]:
    """List the tasks in the order in which free workers take them."""
    order: list[int] = np.argsort(-seconds, kind="stable").tolist()
    return order
