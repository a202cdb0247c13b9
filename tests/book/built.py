"""Where the built site is, and how the browser's tests open a page of it."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
PHONE = {"width": 390, "height": 700}
UNFOLD = """async () => {
    await window.MathJax?.startup?.promise;
    document.querySelectorAll('div.claim details').forEach(fold => fold.open = true);
    document.querySelectorAll('.solution').forEach(fold => fold.classList.remove('toggle-hidden'));
    // Let the cues follow the new layout.
    await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
}"""


def show(page, name):
    """With its formulas typeset, and its solutions and checks unfolded."""
    page.goto(f"/{name}.html")
    page.evaluate(UNFOLD)


def contrast(*colours):
    """Of two colours such as rgb(0, 114, 178), as WCAG defines it."""

    def luminance(colour):
        channels = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    dark, light = sorted(map(luminance, colours))
    return (light + 0.05) / (dark + 0.05)
