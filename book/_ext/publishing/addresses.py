"""Where the book is published, and the buttons that lead there."""

import os
from typing import Any
from urllib.parse import quote, urlencode, urlparse

from sphinx.application import Sphinx
from sphinx.errors import ConfigError

BRANCH = "main"
Button = dict[str, Any]


def repository() -> str:
    return _address("SIRLIB_BOOK_REPOSITORY").removesuffix(".git")


def site() -> str:
    return _address("SIRLIB_BOOK_URL")


def _address(variable: str) -> str:
    address = os.environ.get(variable, "").strip().rstrip("/")
    parts = urlparse(address)
    plain = address == quote(address, safe=":/%")
    if address and not (parts.scheme in ("http", "https") and parts.netloc and plain):
        raise ConfigError(
            f"{variable} must begin with https:// and hold only a host and a path, got {address!r}"
        )
    return address


def check(*_: Any) -> None:
    """Refuse a bad address before the chapters run."""
    repository(), site()


def notebook_path(page: str) -> str:
    return f"notebooks/{page.rpartition('/')[2]}.ipynb"


def launch_address(page: str) -> str:
    """Binder sets up the package from `.binder`, and opens the site's copy of the notebook."""
    opening = "lab?" + urlencode({"fromURL": f"{site()}/{notebook_path(page)}"})
    source = f"{quote(repository(), safe='')}/{BRANCH}"
    return f"https://mybinder.org/v2/git/{source}?{urlencode({'urlpath': opening})}"


def add_buttons(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is None:
        return
    suffix, buttons = context["page_source_suffix"], []
    if suffix == ".ipynb":
        notebook = context["pathto"](notebook_path(page), 1)
        buttons.append(_button("notebook", notebook, "download", "Download this notebook"))
        if repository() and site():
            buttons.append(_button("launch", launch_address(page), "rocket", "Run it on Binder"))
    if site():  # A build for one's own reading need not have made the PDF.
        pdf = context["pathto"](app.config.latex_documents[0][1].replace(".tex", ".pdf"), 1)
        buttons.append(_button("pdf", pdf, "file-pdf", "The whole book as a PDF"))
    if repository():
        source = f"{repository()}/edit/{BRANCH}/{page}{suffix}"
        buttons.append(_button("edit", source, "pencil-alt", "Suggest an edit"))
        buttons.append(_button("repository", repository(), "code-branch", "The repository"))
    context["header_buttons"][:0] = buttons


def _button(name: str, url: str, icon: str, tooltip: str) -> Button:
    return {
        "type": "link",
        "label": f"{name}-button",
        "url": url,
        "icon": f"fas fa-{icon}",
        "tooltip": tooltip,
    }
