"""A statistical choice is right for most seeds, so a test asserts for how many."""

import numpy as np
import pytest

# For data that are thin on purpose.
IN_ANY_UNITS = pytest.mark.filterwarnings("ignore::dpc_fast._inputs.units.UnitsWarning")


def pass_rate(passes, seeds=20):
    """Return the share of random generators for which `passes` is true."""
    return np.mean([passes(np.random.default_rng([1, seed])) for seed in range(seeds)])
