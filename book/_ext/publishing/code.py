"""A chapter's code, made to run with nothing beside it."""

import ast
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

TOOLS = Path(__file__).parents[2] / "booktools.py"
Import = ast.Import | ast.ImportFrom


def standalone(source: str) -> str:
    """A cell without its import of `booktools`, and without the numbers it hands to the page."""
    lines = source.split("\n")
    for node in reversed(list(_for_the_site(ast.parse(source)))):
        del lines[node.lineno - 1 : node.end_lineno]
    return "\n".join(lines).strip()


def _for_the_site(parent: ast.AST) -> Iterator[ast.stmt]:
    """Those statements in order, at any depth, with any loop or branch that does nothing else."""
    for node in ast.iter_child_nodes(parent):
        if _serves_the_site(node):
            yield node
        else:
            yield from _for_the_site(node)


def _serves_the_site(node: ast.AST) -> bool:
    if isinstance(node, ast.For | ast.If):
        return all(map(_serves_the_site, node.body + node.orelse))
    pattern = r"import booktools\b|bt\.(?:quote|live)\("
    return isinstance(node, ast.stmt) and bool(re.match(pattern, ast.unparse(node)))


def toolkit(cells: list[str]) -> str:
    """A cell that defines `bt`, with those parts of `booktools` that these cells use.

    They are wrapped in a function, since chapters have variables of the same names.
    """
    source = TOOLS.read_text("utf-8")
    statements, lines = ast.parse(source).body, source.split("\n")
    wanted = {name for cell in cells for name in re.findall(r"\bbt\.(\w+)", cell)}
    kept: list[ast.stmt] = []
    while more := [s for s in statements if s not in kept and _defined(s) & wanted]:
        kept += more
        wanted |= {n.id for s in more for n in ast.walk(s) if isinstance(n, ast.Name)}
    kept.sort(key=statements.index)
    imports = ["from types import SimpleNamespace"]
    imports += [ast.unparse(s) for s in kept if isinstance(s, Import)]
    parts = [lines[s.lineno - 1 : s.end_lineno] for s in kept if not isinstance(s, Import)]
    body = "\n\n".join(map("\n".join, [imports, *parts, ["return SimpleNamespace(**locals())"]]))
    return (
        "# The book's helpers. Run this cell first; there is no need to read it.\n"
        f"def book_tools():\n{textwrap.indent(body, '    ')}\n\n\nbt = book_tools()"
    )


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, Import):
        return {alias.asname or alias.name.partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Store)}
