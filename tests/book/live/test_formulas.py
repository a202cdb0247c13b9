"""The numbers and curves of the live figures, against sirlib's. Each control is a nearby model."""

import itertools
import warnings

import numpy as np
import pytest
from driving import Live, model
from pytest import approx

import sirlib as sl
from sirlib.limits import ranges

pytestmark = pytest.mark.browser


def test_the_limit_has_sirlibs_values_at_every_corner(page):
    start, times = Live(page, "limit").start(), np.linspace(0, 20, 41)
    values = """([settings, times, thetas]) => {
        const limit = new Limit(settings);
        const numbers = [limit.r0, limit.thetaEnd, limit.finalSize];
        return [numbers, limit.course(times), thetas.map(x => limit.hI(x))];
    }"""
    for beta, variance, immune in itertools.product([0.05, 0.25, 1.5], [5, 6, 50], [0, 0.4, 0.9]):
        settings = start | {"beta": beta, "variance": variance, "immune": immune}
        expected = sl.limit(epidemic := model(**settings), times)
        numbers, course, h_I = page.evaluate(values, [settings, list(times), list(expected.theta)])
        end = sl.limit(epidemic, [1e4]).theta.iloc[0]
        assert numbers == approx([sl.r0(epidemic), end, sl.final_size(epidemic)], rel=1e-7)
        assert h_I == approx(expected.free_I.tolist(), abs=1e-8)
        for name in "SIR":
            assert course[name] == approx(expected[name].tolist(), abs=1e-5)
        control = sl.limit(model(**settings | {"beta": 1.02 * beta}), times)
        assert course["S"] != approx(control.S.tolist(), abs=1e-6)


def test_the_limit_shows_those_values(page):
    figure = Live(page, "limit")
    assert {len(run) for run in figure.lines(1, "run thin S")} == {201}  # the stored runs
    assert page.evaluate("times.at(-1)") == 10  # as in the chapter's cell
    epidemic = model(**figure.move(beta=0.45, variance=18, immune=0.2, n=200))
    end = sl.limit(epidemic, [1e4]).theta.iloc[0]
    assert figure.numbers()[:3] == [
        round(sl.r0(epidemic), 2),
        round(end, 3),
        round(sl.final_size(epidemic), 3),
    ]
    course = sl.limit(epidemic, np.array(page.evaluate("times")))
    for name, line in zip("SIR", figure.lines(1, "theory dashed"), strict=True):
        assert line == approx(figure.pixels("curves", course.index, course[name]), abs=0.06)
    [hump], points = figure.lines(0, "I thick"), figure.pixels("hump", course.theta, course.free_I)
    assert np.interp(points[:, 0], *hump.T) == approx(points[:, 1], abs=0.3)


def test_the_outbreak_probability_is_sirlibs(page):
    figure = Live(page, "chance")
    for psi, variability in itertools.product([0.1, 0.2, 0.25, 0.5, 0.95], [0, 0.25, 1, 2.75, 4]):
        settings = figure.start(psi=psi, variability=variability)
        found = page.evaluate("outbreakProbability", settings)
        assert found == approx(sl.outbreak_probability(model(**settings)), abs=1e-7)
        control = model(**settings | {"variability": variability + 0.01})
        assert found == 0 or found != approx(sl.outbreak_probability(control), abs=1e-7)
    epidemic = model(**figure.move(variability=1.5, psi=0.4))
    predicted = [sl.r0(epidemic), sl.outbreak_probability(epidemic), sl.final_size(epidemic)]
    assert figure.numbers() == approx(predicted, abs=5e-4)


@pytest.mark.parametrize("psi", [0.25, 0.3, 0.35])
def test_the_histogram_doubts_the_limit_where_sirlib_does(page, psi):
    figure = Live(page, "chance")
    settings = figure.move(variability=1, psi=psi)
    figure.finish()
    doubt = ranges.chance_doubt(ranges.checked(model(**settings), "a test"), settings["n"])
    assert ("too near the threshold" in figure.status.inner_text()) == bool(doubt)


@pytest.mark.parametrize("beta", [0.2, 0.3, 0.575, 1.5])
def test_the_phases_have_sirlibs_rates_times_and_curves(page, beta):
    figure = Live(page, "phases")
    for n in 100, 5000, 10**6:
        settings = figure.move(n=n, beta=beta)
        epidemic, control = model(**settings), model(**settings | {"beta": 1.001 * beta})
        ends = [
            sl.duration_constant(epidemic, extinction=kind) * np.log(n)
            for kind in ("weak", "strong")
        ]
        expected = [sl.r0(epidemic), sl.growth_rate(epidemic), -sl.decay_rate(epidemic), *ends]
        found = page.evaluate(
            "[theory.r0, theory.growth, theory.decay, theory.weak, theory.strong]"
        )
        assert found == approx(expected, rel=1e-7)
        assert -found[2] != approx(sl.decay_rate(control), rel=1e-4)
        assert figure.numbers()[:3] == approx(expected[:3], abs=0.0051)  # as rounded
        assert figure.numbers()[3:] == approx(ends, abs=0.051)

        course = n * sl.limit(model(**settings, infected=1 / n), np.array(page.evaluate("times")))
        for name in "I", "SI":
            [line], seen = figure.lines(0, name), course[name] > 0.5
            assert line[seen] == approx(
                figure.pixels("counts", course.index, course[name])[seen], abs=0.06
            )

        with warnings.catch_warnings(record=True, action="always") as doubts:
            sl.duration_law(epidemic, n, extinction="strong")
        said = figure.status.inner_text()
        assert "too small" in said or not doubts
        if "too small" not in said:
            sign = "≈" if beta == 0.575 else "<" if sl.tail_condition(epidemic) else ">"
            assert f"|α*| {sign} ρ" in said


def test_each_event_changes_the_counts_as_its_row_says(page):
    figure = Live(page, "pairing")
    degrees, seen = page.evaluate("figure.data.degrees"), set()
    while len(seen) < 4:
        if (before := np.array(figure.numbers()))[2] == 0:
            figure.button("Reset").click()
            continue
        figure.button("Step").dispatch_event("click")
        change = np.array(figure.numbers()) - before
        name, *row, _ = figure.root.locator("tr[aria-current=true] > *").all_inner_texts()
        k, moved = degrees[page.evaluate("events.at(-1).vertex")], change[6]
        expected = {
            "1": [-1, 1, 0, -k, k - 2, 0],
            "2": [0, 0, 0, 0, -2, 0],
            "3": [0, 0, 0, 0, -1, -1],
            "4": [0, -1, 1, 0, -moved, moved],
        }[name[0]]
        assert change[1:].tolist() == expected
        assert [int(cell.replace("−", "-")) for cell in row] == expected[3:]
        free, edges = (figure.root.locator(f"path.{kind}").count() for kind in ("free", "edge"))
        assert free == sum(figure.numbers()[4:]) == sum(degrees) - 2 * edges
        seen.add(name)


def census(forest, time):
    """The infectives, branch points and families alive, straight from their definitions."""

    def alive(row, since=-1):
        later = (
            i
            for i, case in enumerate(forest)
            if case["infector"] == row and case["infected"] > since
        )
        return forest[row]["infected"] <= time < forest[row]["recovered"] or any(map(alive, later))

    cases = list(enumerate(forest))
    children = [(row, case) for row, case in cases if case["infector"] is not None]
    return [
        sum(case["infected"] <= time < case["recovered"] for case in forest),
        sum(alive(row) and alive(case["infector"], case["infected"]) for row, case in children),
        sum(alive(row) for row, case in cases if case["infector"] is None),
    ]


def test_the_forest_counts_its_branch_points_by_their_definition(page):
    figure, branch_points = Live(page, "forest"), 0
    for forest in page.evaluate("figure.data.forests"):
        for case in (case for case in forest if case["infector"] is not None):
            infector = forest[case["infector"]]
            assert infector["infected"] < case["infected"] < infector["recovered"]
        figure.move(time=0)
        for time in sorted(
            {case[key] for case in forest for key in ("infected", "recovered")} - {0}
        ):
            figure.button("Next event").dispatch_event("click")
            infectives, points, families = expected = census(forest, time)
            assert figure.numbers() == expected and families == infectives - points
            assert figure.root.locator(".panel rect:not(.faint)").count() == points
            branch_points += points
        assert figure.numbers() == [0, 0, 0]
        figure.button("Other trees").click()
    assert branch_points > 0  # so that counting the infectives alone would fail
