"""Errors and warnings carry their parameters, rows and columns as data."""

import pickle

import numpy as np
import pytest

from dpc_fast import DensityPeaks, decision_graph
from dpc_fast._cli.messages import in_command_terms
from dpc_fast._inputs.messages import Column, Parameter, Row, bad_value


def test_an_error_is_a_plain_one_whose_parts_survive_pickling():
    with pytest.raises(ValueError, match="NaN in row 1, column 0") as caught:
        decision_graph([[0], [np.nan]], 1)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), str(error)) == (ValueError, str(caught.value))
    assert [repr(part) for part in error.args[0].parts if not isinstance(part, str)] == [
        repr(Row(np.intp(1))),
        repr(Column(np.intp(0))),
    ]


def test_the_command_rewords_the_parts_and_leaves_the_text():
    error = bad_value(Parameter("d_cut", 2.0), " at ", Row(1), ", ", Column(0), "; 'row 1 d_cut'")
    with (
        pytest.raises(ValueError, match=r"^--d-cut 2 at line 1, column x; 'row 1 d_cut'$"),
        in_command_terms("line {}".format, ["x"]),
    ):
        raise error


@pytest.mark.parametrize(
    "call",
    [lambda: decision_graph([[0]], 1).cut(rho_min=2), lambda: DensityPeaks(rho_min=2).fit([[0]])],
)
def test_a_warning_points_at_the_callers_line(call):
    with pytest.warns(UserWarning, match="every point is noise") as caught:
        call()
    assert caught[0].filename == __file__
