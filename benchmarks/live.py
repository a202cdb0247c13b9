"""Print how quickly the live figures of the built site answer, in Chromium at a phone's width."""

import shutil
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

PAGES = Path(__file__).parents[1] / "_build" / "html" / "book"
# Each position of each slider, with the others at their start and then at their maximum. A redraw
# lasts until the browser has painted. Then the longest simulation, and the longest wait during it.
MEASURE = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    const pause = () => new Promise(done => setTimeout(done));
    const sliders = [...figure.root.querySelectorAll("input")], redraws = [], idle = [];
    figure.root.scrollIntoView({ behavior: "instant" });
    for (let i = 0; i < 60; i++) idle.push(await frame());
    for (const slider of [...sliders, ...sliders]) {
        for (let place = 0; place <= slider.max; place++) {
            await frame();
            const start = performance.now();
            slider.value = place;
            slider.dispatchEvent(new Event("input"));
            figure.stop();
            await pause();
            redraws.push(performance.now() - start);
        }
    }
    const vaccinated = figure.root.querySelector("[aria-label=Vaccinated]");
    if (vaccinated) figure.set("immune", 0);
    figure.buttons.firstChild.click();
    const busy = [await frame()];
    do busy.push(await frame()); while (figure.timer);
    return [idle, redraws, busy];
}"""

if __name__ == "__main__":
    print("| Chapter | Median redraw | Slowest redraw | Longest wait while simulating |")
    print("|---|---|---|---|")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for path in sorted(PAGES.glob("*.html")):
            if "live-figure" in path.read_text("utf-8"):
                page = browser.new_page(viewport={"width": 390, "height": 700})
                page.goto(path.as_uri())
                page.evaluate("MathJax.startup.promise")
                idle, redraws, busy = page.evaluate(MEASURE)
                frame = np.median(np.diff(idle))
                times = np.median(redraws), max(redraws), max(np.diff(busy))
                cells = (f"{time / frame:.1f} frames ({time:.0f} ms)" for time in times)
                print("|", " | ".join([path.stem, *cells]), "|")
                page.close()
