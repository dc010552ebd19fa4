"""Runs every example in the README and the docs, and follows their links.

A page runs from top to bottom in an empty folder. `python` blocks share one namespace, and are
doctests if they have prompts. `sh` blocks run in a shell. `bash` blocks install the project or run
its benchmarks, which .ci/run, test_install.py and a person with an hour to spare do instead.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NOT_RUN = {"text", "bash", "bibtex"}


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {language for language, _ in blocks(page)} - NOT_RUN],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "__main__"}
    for language, code in blocks(page):
        if language == "sh":
            if not shutil.which("sh"):
                pytest.skip("the rest of the page needs a POSIX shell")
            result = subprocess.run(["sh", "-ec", code], capture_output=True, text=True)
            assert result.returncode == 0, f"{code}\n{result.stderr}"
        elif language == "python" and ">>>" in code:
            example = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(
                optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
            )
            assert runner.run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            assert language in NOT_RUN, f"say what kind of block this is:\n{code}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_commands_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings]
    for module in re.findall(r"python -m (tests[\w.]*\w)", text):
        path = ROOT / module.replace(".", "/")
        assert path.is_dir() or path.with_suffix(".py").exists(), module


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in readme] == []


def test_the_scripts_of_the_guide_draw_its_pictures(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs" / "draw_guide.py", tmp_path], check=True)
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    shown = re.findall(r"images/((?:first|gallery|default|example)[\w-]*\.png)", text)
    assert {path.name for path in tmp_path.iterdir()} == set(shown)
