"""Generated files that once went wrong, each a sample of a kind that other tests generate."""

import re

import pytest

from tests.shared_data import CASE_FILES
from tests.tables.support import dpc

CASES = {
    "five_groups.csv": r"\n5 clusters\n(.*\n)*.*--linkage border --n-clusters 5",
    "runner_up.csv": r"\n5 clusters\n|other likely counts: .*-k 5\b",
    "crescents.txt": r"\n2 clusters\n",
    "class_last.txt": "warning: column 3 .*--exclude 3",
    "birds_year.csv --scale zscore": "warning: column 'year' .*--exclude year",
    "birds_year.csv --scale zscore --exclude year": r"^birds.*(\n.*){2}\n2 clusters\n",
    "time_column.csv": r"skipped: time \(.*\n2 clusters\n",
    "sample_code.csv": r"skipped: Sample.code.number \(ids\)\n2 clusters\n",
    "events.csv": "use --metric haversine",
    "events.csv --metric haversine": r"\n3 clusters\n",
    "triples.dat": "use --metric precomputed",
    "triples.dat --metric precomputed": r": 45 rows.*\n.*\n3 clusters\n",
    "matrix.tsv": "use --metric precomputed",
    "matrix.tsv --metric precomputed": r"\n3 clusters\n.*\n.* 15  s\d\d ",
    "double_tab.txt": r"\n3 clusters\n",
    "three_classes.arff": r"used: x, y\n.*class \(nominal\)\n3 clusters\n",
    "names_lost.arff": r"used: x, y\n.*class \(nominal\)\n3 clusters\n",
    "COLVAR": r"used: phi, psi\n.*\n2 clusters\n",
    "proj2d.xvg": r": 45 rows.*\n.*\n3 clusters\n",
    "wide.csv": r"\n2 clusters\n.*\n +0 +4 .*\n +1 +4 ",
    "excel_error.csv": r"1 row with an empty(.*\n)*3 clusters, 1 row not clustered",
    "unsaved_formulas.xlsx": "formulas with no saved value .* save it again",
    "delta_text.parquet": r"skipped: town .*\n2 clusters\n",
    "nested_text.parquet": r"skipped: tags .*\n2 clusters\n",
    "far_date.parquet": r"skipped: until .*\n2 clusters\n",
    "range_index.parquet": r"\n2 clusters\n(.*\n)*customer,x,y,cluster\n1001,",
    "named_index.parquet": r"skipped: patient \(index\)\n2 clusters\n",
}


MISSED = pytest.mark.xfail(strict=True, reason="a small, loose group joins the large one beside it")


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[MISSED] * (case == "five_groups.csv")) for case in CASES]
)
def test_case(case, monkeypatch):
    monkeypatch.chdir(CASE_FILES)
    run = dpc("cluster", *case.split())
    assert run.status == 0, run.err
    assert re.search(CASES[case], run.err + run.out), run.err
