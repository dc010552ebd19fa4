"""Every form of a file gives the clean file's points and labels."""

import pytest

from dpc_fast._cli.tables import delimited, source
from tests.tables.forms import BINARY_FORMS, TEXT_FORMS
from tests.tables.support import CUT, LABELS, POINTS, cluster, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("name", [*TEXT_FORMS, *BINARY_FORMS])
def test_form_gives_the_right_points_and_labels(name, tmp_path):
    content = TEXT_FORMS.get(name) or BINARY_FORMS[name]()
    assert read(content).points.tolist() == POINTS.tolist()
    assert cluster(tmp_path, content, *CUT).labels == LABELS


@pytest.mark.parametrize("name", TEXT_FORMS)
def test_chunks_may_end_anywhere(name, monkeypatch):
    lines = read(TEXT_FORMS[name]).lines
    monkeypatch.setattr(source, "PIECE", 13)
    monkeypatch.setattr(delimited, "_CHARACTERS_PER_COLUMN", 1)
    selection = read(TEXT_FORMS[name])
    assert selection.points.tolist() == POINTS.tolist()
    assert selection.lines.tolist() == lines.tolist()


@pytest.mark.parametrize("name", [*TEXT_FORMS, *BINARY_FORMS])
def test_the_output_reads_back_as_the_same_points(name, tmp_path):
    content = TEXT_FORMS.get(name) or BINARY_FORMS[name]()
    cluster(tmp_path, content, *CUT, "--details", "--halo", "-o", tmp_path / "out.csv")
    # A plain table cannot say that a column is nominal, or a time that started again.
    declared = [name for name, why in read(content).skipped if why in ("nominal", "time", "labels")]
    written = read((tmp_path / "out.csv").read_bytes(), exclude=declared)
    assert written.points.tolist() == POINTS.tolist()


@pytest.mark.parametrize("name", ["clean", "decimal commas", "scientific", "crlf", "tabs"])
def test_clean_files_are_never_read_cell_by_cell(name, monkeypatch):
    monkeypatch.delattr("dpc_fast._cli.tables.columns.Column._read_any")
    monkeypatch.delattr(delimited, "fitted_rows")
    assert read(TEXT_FORMS[name]).points.tolist() == POINTS.tolist()
