import functools
import http.server
import shutil
import threading

import pytest
from built import HTML, PHONE
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
        seeded = ["--js-flags=--random-seed=1"]  # the live figures simulate
        yield playwright.chromium.launch(executable_path=next(found, None), args=seeded)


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
