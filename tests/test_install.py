"""The README's example, from each kind of installation, with only the package's dependencies."""

import os
import re
import shutil
import subprocess
import tarfile
import tomllib
import zipfile
from email import message_from_bytes

import matplotlib.pyplot as plt
import pytest
import yaml
from installing import ROOT, build, install, run
from pybtex.database import parse_file

import sirlib as sl

README = (ROOT / "README.md").read_text("utf-8")
EXAMPLE = re.search(r"```python\n(.*?)```", README, re.DOTALL)[1]


def test_the_example_prints_and_plots(capsys, monkeypatch):
    shown = []
    monkeypatch.setattr(plt, "show", lambda: shown.append(plt.gcf()))
    exec(EXAMPLE, {})
    assert "0.8941" in capsys.readouterr().out
    assert [bool(ax.lines) for figure in shown for ax in figure.axes] == [True, True]


def test_the_readme_links_to_files_that_exist():
    targets = [link.partition("#")[0] for link in re.findall(r"\]\((.*?)\)", README)]
    assert targets and [name for name in targets if not (ROOT / name).exists()] == []


def test_nothing_installs_the_package_by_its_bare_name():
    patterns = "README.md", "book/**/*.md", "book/*.ipynb", "book/**/*.py", "sirlib/**/*.py"
    bare = re.compile(r"install\s+(-\S+\s+)*[\\\"']*sirlib|\bsirlib\[")
    files = [path for pattern in patterns for path in ROOT.glob(pattern)]
    assert [path.name for path in files if bare.search(path.read_text("utf-8"))] == []


def test_the_citation_file_has_this_version_and_the_five_papers():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert citation["version"] == project["version"] == sl.__version__
    entries = parse_file(ROOT / "book" / "reference" / "references.bib").entries
    papers = [
        entries[k].fields for k in ["andersson1998", "jlw2014", "luczak2024", "kwrk", "lst2021"]
    ]
    assert [(paper["title"], paper["year"]) for paper in citation["references"]] == [
        (re.sub("[{}]", "", paper["title"]), int(paper["year"])) for paper in papers
    ]


@pytest.mark.skipif(not shutil.which("make") or not shutil.which("sh"), reason="needs make")
@pytest.mark.parametrize(
    ("target", "advice"),
    [("book", "make book PYTHON="), ("floors", "make floors PYTHON="), ("pdf", "texlive-xetex")],
)
def test_make_says_what_is_missing_before_it_starts(target, advice, tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    for name in "requirements.txt", "pyproject.toml":
        (tmp_path / name).touch()
    # Nothing is on the path, and the only Python answers every question with a failure.
    command = [shutil.which("make"), target, "PYTHON=false"]
    done = subprocess.run(command, cwd=tmp_path, env={"PATH": ""}, capture_output=True, text=True)
    assert done.returncode != 0 and advice in done.stderr
    assert not (tmp_path / ".venv").exists()


@pytest.mark.skipif(not shutil.which("make") or not shutil.which("sh"), reason="needs make")
@pytest.mark.parametrize(
    ("variables", "rebuilt"),
    [({}, False), ({"SIRLIB_BOOK_EFFORT": "quick"}, True), ({"SIRLIB_BOOK_SEED": "0"}, True)],
)
def test_the_built_site_is_kept_unless_another_effort_or_seed_is_named(
    variables, rebuilt, tmp_path
):
    shutil.copy(ROOT / "Makefile", tmp_path)
    sources = "requirements.txt", "pyproject.toml", "_config.yml", "_toc.yml", "sirlib/cli.py"
    for name in *sources, ".venv/ready", "_build/built-full-7":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    environment = {"PATH": os.environ["PATH"]} | variables
    plan = subprocess.check_output(["make", "-n", "browser"], cwd=tmp_path, env=environment)
    assert (b"jupyter-book build" in plan) == rebuilt


@pytest.fixture(scope="module")
def archives(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist"))


@pytest.mark.install
def test_the_archives_hold_the_licence_and_no_tests(archives):
    with tarfile.open(archives[0]) as sdist, zipfile.ZipFile(archives[1]) as wheel:
        for names in sdist.getnames(), wheel.namelist():
            assert any(name.endswith("/LICENSE") for name in names)
            assert [name for name in names if "test" in name.rpartition("/")[2]] == []
        metadata = message_from_bytes(wheel.read(f"sirlib-{sl.__version__}.dist-info/METADATA"))
    assert (metadata["Author"], metadata["License-Expression"]) == ("the sirlib developers", "MIT")


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_example_runs_when_installed(source, archives, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")  # a window would wait to be closed
    programs = install(tmp_path, archives[1] if source == "wheel" else f"git+{ROOT.as_uri()}")
    assert "0.8941" in run(programs / "python", "-c", EXAMPLE, cwd=tmp_path)
    assert "--infection-rate" in run(programs / "sirlib", "--help", cwd=tmp_path)
    shutil.rmtree(tmp_path / "env")
