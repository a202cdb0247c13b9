"""Sphinx's slowest steps, made quicker by its own means. The pages stay the same."""

from functools import cache
from typing import Any

from pybtex.backends import plaintext
from pybtex.plugin import register_plugin
from sphinx.application import Sphinx
from sphinx.domains.std import StandardDomain
from sphinx.environment import BuildEnvironment

from sirlib._machine import available_cores


class _KeptTrees:
    """The environment, for a reader that changes no page's tree."""

    def __init__(self, env: BuildEnvironment) -> None:
        self.env, self.get_doctree = env, cache(env.get_doctree)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.env, name)


class References(StandardDomain):
    """Sphinx's own would load the whole of a page again for each `numref` that points to it."""

    def __init__(self, env: BuildEnvironment) -> None:
        super().__init__(env)
        self.kept = _KeptTrees(env)

    def resolve_xref(self, env: BuildEnvironment, *arguments: Any) -> Any:
        return super().resolve_xref(self.kept, *arguments)


def _write_side_by_side(app: Sphinx, _: BuildEnvironment) -> None:
    """Only once the pages are read, which must be in order. One process hands out the work."""
    app.parallel = available_cores() + 1


def setup(app: Sphinx) -> None:
    app.add_domain(References, override=True)
    app.connect("env-updated", _write_side_by_side)
    # Otherwise pybtex searches all installed packages for it, at every citation.
    register_plugin("pybtex.backends", "plaintext", plaintext.Backend, force=True)
