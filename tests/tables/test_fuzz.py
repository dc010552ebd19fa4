from collections import Counter

from tests.tables.fuzz import run_case


def test_a_short_seeded_run():
    outcomes = Counter(map(run_case, range(600)))
    # A reader that refused everything would pass each case.
    assert outcomes["dialect read"] > 270
    assert outcomes["damaged but read"] > 30
    assert outcomes["damaged and refused"] > 50
