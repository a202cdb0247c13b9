"""Each chapter with a reader's parameters, which `reruns/` holds. They go in as papermill's do.

The executed notebooks are left in `_build/reruns`, so that their figures can be looked at.
"""

import ast
import re
import tomllib
from pathlib import Path

import nbformat
import pytest
from execution import running
from execution.keys import Chapter

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted(path.stem for path in ROOT.glob("book/*.ipynb") if path.stem != "index")
SETTINGS = ["setting1", "setting2"]
HEADING = "# Parameters: change them, then run all cells."
# The chapters that have no degree distribution or no rate of infection along an edge to choose.
NO_LAW = {"mixing", "own_network"}
NO_RATE = {"mixing", "random_graph", "generations", "heterogeneity"}
OTHER_NAMES = {"start", "laws", "settings", "infection_rate", "recovery_rate", "index_cases"}


def code_cells(name):
    cells = nbformat.read(ROOT / "book" / f"{name}.ipynb", 4).cells
    return [cell for cell in cells if cell.cell_type == "code"]


def parameters(name):
    """The place of the cell of parameters among the code cells, and its source."""
    cells = enumerate(code_cells(name))
    [found] = [(i, c.source) for i, c in cells if "parameters" in c.metadata.get("tags", [])]
    return found


def settings(name):
    return tomllib.loads((Path(__file__).parent / "reruns" / f"{name}.toml").read_text("utf-8"))


def assigned(source):
    return [ast.unparse(line.targets[0]) for line in ast.parse(source).body]


@pytest.fixture(scope="module")
def original():
    with running.original() as shared:
        yield shared


def rerun(name, changes, original):
    chapter = Chapter(ROOT / "book" / f"{name}.ipynb", setting="")
    chapter.code.insert(parameters(name)[0] + 1, changes)
    return running.execute(chapter, 600, original, formats=["png"], SIRLIB_BOOK_EFFORT="quick")


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_parameters_are_plain_assignments_with_the_common_names(name):
    place, source = parameters(name)
    assert source.startswith(HEADING) and code_cells(name)[place].metadata.tags == ["parameters"]
    lines = ast.parse(source).body
    assert all(isinstance(line, ast.Assign) for line in lines)
    names = assigned(source)
    assert all(map(str.isidentifier, names)) and not OTHER_NAMES & set(names)
    assert ("law" in names or name in NO_LAW) and ("beta" in names or name in NO_RATE)
    # A value derived here would not follow one that papermill puts in after the cell.
    used = {
        node.id for line in lines for node in ast.walk(line.value) if isinstance(node, ast.Name)
    }
    assert not used & set(names)


@pytest.mark.parametrize("name", CHAPTERS)
def test_no_other_cell_overwrites_a_parameter(name):
    def stored(node):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.If) and ast.unparse(node.test).endswith(" is None"):
            return  # it fills in a value that the reader left open
        elif not isinstance(node, ast.FunctionDef | ast.comprehension):
            for child in ast.iter_child_nodes(node):
                yield from stored(child)

    place, source = parameters(name)
    others = [cell.source for i, cell in enumerate(code_cells(name)) if i != place]
    assert set(stored(ast.parse("\n".join(others)))) & set(assigned(source)) == set()


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_other_settings_change_parameters_that_exist(name):
    assert list(settings(name)) == SETTINGS
    for setting in settings(name).values():
        changed = set(assigned(setting["parameters"]))
        assert changed <= set(assigned(parameters(name)[1]))
        assert ("law" in changed or name in NO_LAW) and ("beta" in changed or name in NO_RATE)


@pytest.mark.reruns
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_runs_with_other_parameters(name, setting, original):
    expected = settings(name)[setting]
    run = rerun(name, expected["parameters"], original)
    (folder := ROOT / "_build" / "reruns").mkdir(parents=True, exist_ok=True)
    nbformat.write(run.executed, folder / f"{name}-{setting}.ipynb")
    assert not run.failure, run.failure

    outputs = [output for cell in run.executed.cells for output in cell.outputs]
    printed = "".join(output.get("text", "") for output in outputs)
    assert "RuntimeWarning" not in printed and "nan" not in printed.lower().split()
    notes = [output.get("metadata", {}).get("sirlib", {}) for output in outputs]
    rows = [row for note in notes for row in note.get("checks", [])]
    skipped = re.findall(r"^Skipped: (.+?) needs ", printed, re.MULTILINE)
    assert set(skipped) == set(expected.get("skipped", []))
    assert any(row["verdict"] == "pass" for row in rows)
