"""When a chapter is executed, on a book whose one chapter prints a new token each time."""

import gc
import re
import sys
import warnings

import nbformat
import psutil
import pytest
from execution import keys, running
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.cmd.build import build_main

TOKEN = "import os, uuid\nprint('token', uuid.uuid4().hex, os.path.exists('contacts.csv'))"
CONFIG = "extensions = ['myst_nb', 'execution']\nnb_execution_mode = 'off'\nroot_doc = 'book/one'"
FAILING = """
import sirlib as sl
checks = sl.Checks()
checks.identity("Thm 1", "two and two", 2 + 2, 5)
checks.report()
"""
SURROUNDINGS = """
import sys, matplotlib.pyplot as plt, sirlib
print(os.getcwd(), os.environ["WORD"], sys.path, hasattr(sirlib, "left"))
plt.title("$x^2$");
"""


class Book:
    def __init__(self, root, patch):
        self.root, self.patch = root, patch
        patch.setattr(keys, "PACKAGE", root / "sirlib")
        for name in "SIRLIB_BOOK_EFFORT", "SIRLIB_BOOK_SEED":
            patch.delenv(name, raising=False)

    def append(self, name, text="#\n"):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        with open(self.root / name, "a", encoding="utf-8") as file:
            file.write(text)

    def write(self, *code, prose="Some prose.", **metadata):
        cells = [new_code_cell(source, metadata=metadata) for source in (TOKEN, *code)]
        notebook = new_notebook(cells=[new_markdown_cell(f"# One\n\n{prose}"), *cells])
        notebook.metadata.language_info = {"name": "python"}
        nbformat.write(notebook, self.root / "book" / "one.ipynb")

    def build(self, *flags):
        folders = self.root, self.root / "_build" / "text", "-d", self.root / "_build" / "doctrees"
        return build_main(["-q", "-b", "text", *flags, *map(str, folders)])

    def token(self, *flags, status=0):
        assert self.build(*flags) == status
        self.page = (self.root / "_build" / "text" / "book" / "one.txt").read_text("utf-8")
        return re.search(r"token (\w{32})", self.page)[1]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """Shared, so that most tests find their first run in the cache."""
    folder = tmp_path_factory.mktemp("book")
    (folder / "book").mkdir()
    (folder / "conf.py").write_text(f"{CONFIG}\nexclude_patterns = ['_build']", "utf-8")
    return folder


@pytest.fixture
def book(root, monkeypatch):
    made = Book(root, monkeypatch)
    made.write()
    yield made
    for path in [*root.glob("sirlib/*/*"), *root.glob("book/*.*"), *root.glob("*.txt")]:
        path.unlink()


CHANGES = {
    "code": lambda book: book.write("pass"),
    "booktools": lambda book: book.append("book/booktools.py"),
    "sirlib": lambda book: book.append("sirlib/limits/outbreak.py"),
    "pins": lambda book: book.append("requirements.txt"),
    "installed versions": lambda book: book.patch.setattr(keys, "versions", lambda: ["numpy 9"]),
    "seed": lambda book: book.patch.setenv("SIRLIB_BOOK_SEED", "1"),
    "effort": lambda book: book.patch.setenv("SIRLIB_BOOK_EFFORT", "full"),
    "data": lambda book: book.append("book/contacts.csv"),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.slow
def test_what_can_change_a_chapter_executes_it_again(book, change):
    before = book.token()
    CHANGES[change](book)
    assert book.token() != before


@pytest.mark.parametrize(
    "name", ["book/booktools.py", "sirlib/limits/outbreak.py", "book/contacts.csv"]
)
def test_a_file_counts_by_its_contents(book, name):
    def key():
        return keys.Chapter(book.root / "book" / "one.ipynb", keys.setting(book.root)).key

    book.append(name)
    before = key()
    book.append(name, "")
    assert key() == before
    book.append(name)
    assert key() != before


def test_the_versions_are_those_that_run():
    assert {sys.version, f"nbformat {nbformat.__version__}"} <= set(keys.versions())


def test_new_prose_and_tags_are_shown_without_executing(book):
    before = book.token()
    assert "uuid4" in book.page
    book.write(prose="Better prose.", tags=["remove-input"])
    assert book.token("-E") == before
    assert "Better prose." in book.page and "uuid4" not in book.page


def test_a_failure_is_named_and_never_cached(book, capsys):
    book.write(FAILING)
    assert book.token(status=1) != book.token(status=1)
    said = capsys.readouterr().err
    assert "book/one.ipynb failed in code cell 2" in said
    assert re.search(r"FAIL .* Thm 1: two and two", said)


@pytest.mark.slow
def test_a_kernel_that_dies_is_a_failure(book, capsys):
    book.write("os._exit(1)")
    assert book.build() == book.build() == 1
    assert capsys.readouterr().err.count("book/one.ipynb failed with DeadKernelError") == 2


@pytest.mark.parametrize("last_cell", ["pass", "os._exit(1)"])
@pytest.mark.parametrize("chapters", [1, 2])  # two are copies of one process
@pytest.mark.slow
def test_executing_leaves_nothing_open(book, last_cell, chapters):
    book.write(last_cell)
    chapter = keys.Chapter(book.root / "book" / "one.ipynb", keys.setting(book.root))
    gc.collect()
    before = set(psutil.Process().children(recursive=True))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResourceWarning)
        runs = list(running.side_by_side([chapter] * chapters, timeout=60))
        gc.collect()
    assert [bool(run.failure) for run in runs] == [last_cell != "pass"] * chapters
    assert [str(warning.message) for warning in caught] == []
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.slow
def test_a_copied_kernel_is_as_good_as_new(book):
    def executed(source, timeout=60, original=None):
        book.write(source)
        chapter = keys.Chapter(book.root / "book" / "one.ipynb", setting="")
        run = running.execute(chapter, timeout, original, ["png"], WORD="set")
        return run.failure, run.executed.cells[-1]["outputs"]

    with running.original() as original:
        assert not executed("import sirlib\nsirlib.left = 1", original=original)[0]
        assert executed("while True: pass", 2, original)[0]  # it is stopped
        failure, outputs = executed(SURROUNDINGS, original=original)
    assert (failure, outputs) == executed(SURROUNDINGS)
    assert not failure and "image/png" in outputs[-1].data


def test_a_run_is_not_cached_if_the_package_changed_meanwhile(book):
    book.append("sirlib/limits/outbreak.py", "")
    book.write("open('../sirlib/limits/' + 'outbreak.py', 'w').write('#')")
    first = book.token()
    (book.root / "sirlib" / "limits" / "outbreak.py").write_text("")
    assert book.token("-E") != first


@pytest.mark.parametrize("name", ["SIRLIB_BOOK_EFFORT", "SIRLIB_BOOK_SEED"])
def test_a_bad_setting_is_refused_by_name(book, name, capsys):
    book.patch.setenv(name, "fast")
    assert book.build() != 0 and f"{name} must be" in capsys.readouterr().err
