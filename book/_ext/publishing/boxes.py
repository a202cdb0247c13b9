"""The names and numbers that the site gives to chapters, boxes, equations and figures."""

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node


def chapter(env: BuildEnvironment, page: str) -> str:
    """Empty for a page that has no number."""
    return ".".join(map(str, env.toc_secnumbers.get(page, {}).get("", ())))


def number(env: BuildEnvironment, page: str, counter: str, label: str) -> str:
    return ".".join(map(str, env.toc_fignumbers[page][counter][label]))


def is_box(node: nodes.Node) -> bool:
    """Whether this is an exercise, or a theorem or one of its kin."""
    return isinstance(node, exercise_enumerable_node) or (
        isinstance(node, nodes.Admonition) and "realtype" in node
    )


def is_solution(node: nodes.Node) -> bool:
    return isinstance(node, solution_node)


def heading(env: BuildEnvironment, page: str, box: nodes.Element) -> list[nodes.Node]:
    """Such as "Theorem 3.1 (its source)", or "Solution to Exercise 3.2"."""
    if is_solution(box):
        exercise = number(env, page, "exercise", box["target_label"])
        return [nodes.Text(f"Solution to Exercise {exercise}")]
    kind, counter = box.get("realtype", "exercise"), box.get("countertype", "exercise")
    name = f"{kind.title()} {number(env, page, counter, box['ids'][0])}"
    # In print, an exercise's title already begins with its name.
    return [nodes.Text(name), *(part for part in box[0].children if part.astext() != name)]


def contents(box: nodes.Element) -> list[nodes.Node]:
    """What follows the title, which the extensions wrap in a section."""
    parts = (part.children if isinstance(part, nodes.section) else [part] for part in box[1:])
    return [node for part in parts for node in part]
