import multiprocessing

import pytest

from tests.parallel.scripts import METHODS, Script


@pytest.fixture(params=METHODS)
def start_method(request):
    """Each start method in turn, set in this process."""
    before = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(request.param, force=True)
    yield request.param
    multiprocessing.set_start_method(before, force=True)


@pytest.fixture
def script(tmp_path):
    """A function that starts a `Script`; whatever is left of it ends with the test."""
    started = []

    def start(*arguments, **options):
        started.append(Script(tmp_path, *arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.kill()
