"""What the build makes beside the pages: notebooks to download, buttons, and the PDF."""

from sphinx.application import Sphinx

from publishing import addresses, notebooks, printing, speed


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", addresses.check)
    app.connect("html-page-context", addresses.add_buttons, priority=600)  # after the theme's own
    app.connect("html-page-context", notebooks.write)
    app.connect("env-before-read-docs", printing.refuse_to_execute)
    app.add_post_transform(printing.Print)
    speed.setup(app)
    return {"parallel_read_safe": True}
