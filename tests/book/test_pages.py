"""Every built page, in headless Chromium, served from loopback."""

import functools
import http.server
import re
import threading
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
PHONE = {"width": 375, "height": 700}
PROSE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('mjx-container, pre, code, script, style').forEach(e => e.remove());
    return article.textContent;
}"""


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site():
    assert HTML.exists(), "run `make book` first"
    handler = functools.partial(Quiet, directory=HTML)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def page(browser, site):
    """A phone's page, which fails its test on a script error or a failed or outside request."""
    page, trouble = browser.new_page(viewport=PHONE, base_url=site), []

    def refuse(route):
        trouble.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith(site + "/"), refuse)
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("response", lambda response: response.status < 400 or trouble.append(response.url))
    yield page
    page.close()
    assert trouble == []


@functools.cache
def anchors(file):
    return set(re.findall(r'\bid="([^"]+)"', file.read_text("utf-8")))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(page, site, name):
    page.goto(f"/{name}.html")
    page.evaluate("() => window.MathJax?.startup?.promise.then(() => null)")
    assert page.locator("mjx-merror, .math:not(:has(mjx-container))").count() == 0
    assert re.findall(r"\$|\\[a-zA-Z(\[]+|\{\w+(?::\w+)?\}`", page.evaluate(PROSE)) == []
    # Sphinx gives no warning for a numref to a section that has no number.
    assert page.locator("code.std-numref").all_inner_texts() == []
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.alt)") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for link in set(page.evaluate("[...document.links].map(a => a.href)")):
        if link.startswith(site):
            url = urlparse(link)
            assert (file := HTML / unquote(url.path[1:])).is_file(), link
            assert not url.fragment or unquote(url.fragment) in anchors(file), link


def test_no_number_on_the_scoreboard_runs_into_the_next(page):
    page.goto("/book/reference/scoreboard.html")
    page.evaluate("document.querySelectorAll('div.claim details').forEach(d => d.open = true)")
    cells = page.locator("div.claim td").evaluate_all(
        "cells => cells.map(c => [c.textContent, c.scrollWidth - c.clientWidth])"
    )
    assert cells
    assert [text for text, overflow in cells if overflow > 0] == []


def test_the_menu_opens_a_chapter(page):
    page.goto("/book/index.html")
    page.locator("button.primary-toggle:visible").first.click()
    page.locator("dialog[open]").get_by_role("link", name="The law of large numbers").click()
    expect(page.locator("article h1")).to_contain_text("The law of large numbers")


def test_search_finds_a_chapter(page):
    page.goto("/book/index.html")
    page.locator("button.search-button:visible").first.click()
    page.keyboard.type("hypergeometric\n")
    expect(page.locator("#search-results a[href*='si_limit']").first).to_be_visible()


@pytest.mark.parametrize("name", ["large_numbers", "ellipses", "vaccination"])
def test_a_slider_changes_its_picture(page, name):
    page.goto(f"/book/{name}.html")
    frame, label = page.locator(".slider img:visible"), page.locator(".slider output")
    before = frame.get_attribute("src"), label.inner_text()
    page.locator(".slider input").press("End")
    assert frame.get_attribute("src") != before[0]
    assert label.inner_text() != before[1]
