"""A live figure as a reader finds it, and sirlib's model for its settings."""

import numpy as np

import sirlib as sl

CHAPTERS = {
    "pairing": "model",
    "limit": "large_numbers",
    "chance": "first_cases",
    "phases": "phases",
    "forest": "duration_law",
}


class Live:
    def __init__(self, page, name, folder=""):
        # Typesetting a chapter takes seconds, and the figures do not use it.
        page.route("**/mathjax/**", lambda route: route.fulfill(body=""))
        page.goto(f"{folder}/book/{CHAPTERS[name]}.html")
        self.page, self.root = page, page.locator(".live-figure")
        self.stage, self.sliders = self.root.locator(".stage"), self.root.get_by_role("slider")
        self.status, self.buttons = (
            self.root.locator(".status"),
            self.root.locator(".buttons button"),
        )

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def start(self, **changes):
        return self.page.evaluate("figure.data.start") | changes

    def move(self, **settings):
        """Move the sliders, from the first, until they have these values."""
        for place, (name, value) in enumerate(settings.items()):
            self.sliders.nth(place).evaluate(
                """(slider, [name, value]) => {
                    for (let step = 0; step <= slider.max; step++) {
                        slider.value = step;
                        slider.dispatchEvent(new Event("input"));
                        if (figure.settings[name] === value) return;
                    }
                    throw new Error(`no slider has ${name} = ${value}`);
                }""",
                [name, value],
            )
        return self.page.evaluate("figure.settings")

    def finish(self):
        self.page.wait_for_function("!figure.timer", timeout=120_000)

    def numbers(self):
        """The figure's row of numbers, from the left."""
        shown = self.root.locator(".numbers b").all_inner_texts()
        return [
            float(text.removeprefix("limit: ").split()[0].replace("–", "nan")) for text in shown
        ]

    def lines(self, panel, style):
        """The drawn points of each line, in pixels."""
        found = self.root.locator(".panel").nth(panel).locator(f'polyline[class="{style}"]')
        points = found.evaluate_all("lines => lines.map(line => line.getAttribute('points'))")
        return [np.array([pair.split(",") for pair in line.split()], float) for line in points]

    def pixels(self, panel, xs, ys):
        """Where these points belong, for the panel that its script calls `panel`."""
        place = f"points => points.map(([x, y]) => [{panel}.x(x), {panel}.y(y)])"
        return np.array(self.page.evaluate(place, np.column_stack([xs, ys]).tolist()))


def model(mean, variance, beta=1, rho=1, infected=0, immune=0, psi=None, variability=0, n=None):
    law = (
        sl.NegativeBinomial(mean, mean**2 / (variance - mean))
        if variance > mean
        else sl.Poisson(mean)
    )
    start = {"infected": infected, "recovered": immune}
    if psi is None:
        return sl.SIR(law, infection_rate=beta, recovery_rate=rho, **start)
    period = sl.Constant(-np.log1p(-psi))
    if variability:
        period = sl.Gamma(1 / variability, ((1 - psi) ** -variability - 1) / variability)
    found = sl.SIR(law, infection_rate=1, infectious_period=period)
    assert np.isclose(found.transmissibility, psi)
    return found
