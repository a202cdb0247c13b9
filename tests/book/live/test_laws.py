"""The live figures' simulations against sirlib's, in populations small enough to show a slip."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from driving import Live, model

import sirlib as sl

pytestmark = pytest.mark.browser
RUNS = 20_000


def sample(page, body, settings):
    """A table of what `body` returns in each run. There `finish` runs a generator to its end."""
    script = f"""settings => {{
        const finish = task => {{
            for (let step; ; ) if ((step = task.next()).done) return step.value;
        }};
        return JSON.stringify(Array.from({{ length: {RUNS} }}, () => {{ {body} }}));
    }}"""
    return pd.DataFrame(json.loads(page.evaluate(script, settings)))


def agree(found, right, wrong):
    """Each column has the distribution of `right`, which is told apart from that of `wrong`."""
    checks = sl.Checks()
    for name in found:
        checks.distribution("Live", name, found[name], right[name], control=("near", wrong[name]))
    checks.report()
    assert checks.table.verdict.tolist() == ["pass", "rejected"] * found.shape[1]


def observed(epidemic, n, time, **options):
    ensemble = sl.simulate(epidemic, n, runs=5 * RUNS, times=[time], seed=1, **options)
    return ensemble.summary.join(ensemble.paths.droplevel("time"))


def test_the_ring_runs_the_exploration_process(page):
    Live(page, "pairing")
    data = page.evaluate("figure.data")
    body = """
        restart();
        const run = epidemic;
        while (run.step(0.5));
        const { S, I } = run.counts;
        while (run.step());
        const ends = { total_infected: run.counts.R, strong_extinction: run.time };
        return { S, I, ...ends };"""
    graph = sl.configuration_graph(data["degrees"], seed=1)
    rates = {"infection_rate": data["start"]["beta"], "recovery_rate": data["start"]["rho"]}
    right = sl.SIR(graph, index_cases=data["infectives"], **rates)
    wrong = replace(right, recovery_rate=1.2 * right.recovery_rate)
    expected = (observed(each, None, 0.5, rewire=True) for each in (right, wrong))
    agree(sample(page, body, data["start"]), *expected)


def test_its_free_half_edges_have_sirlibs_law(page):
    Live(page, "pairing")
    body = """
        const run = new Epidemic(new Multigraph(Array(30).fill(3)), settings, [0, 1]);
        while (run.step(0.6));
        const { S, I, R } = freeHalfEdges(run);
        return { free_S: S, free_I: I, free_R: R };"""
    # Only the counts method has free half-edges, and it takes a degree distribution.
    right = sl.SIR(sl.Regular(3), infection_rate=3, recovery_rate=1, index_cases=2)
    expected = (observed(each, 30, 0.6) for each in (right, replace(right, recovery_rate=1.3)))
    agree(sample(page, body, {"beta": 3, "rho": 1}), *expected)


def test_the_next_event_has_the_stated_probabilities(page):
    settings = Live(page, "pairing").start()
    body = """
        restart();
        const run = epidemic;
        for (let events = 0; events < 20; events++) run.step();
        return { ...chances(run), kind: run.step()?.kind ?? "none" };"""
    found, checks = sample(page, body, settings), sl.Checks()
    for kind in "S", "I", "R", "recovery":
        surprise = (found.kind == kind) - found[kind]
        control = "a fifth more likely", found[kind].mean() / 5
        checks.mean("Live", kind, surprise, 0, control=control)
    checks.report()
    assert checks.table.verdict.tolist() == ["pass", "rejected"] * 4


@pytest.mark.parametrize(("variance", "immune"), [(5, 0), (30, 0.3)])
def test_the_runs_beside_the_limit_have_sirlibs_law(page, variance, immune):
    settings = Live(page, "limit").start(beta=1, variance=variance, immune=immune, n=200)
    body = """
        const path = { S: [], I: [], R: [] };
        finish(simulate(settings, [0, 0.7, 1.5], path));
        const [S, I, R] = [..."SIR"].map(state => Math.round(settings.n * path[state][2]));
        return { S, I, R };"""
    models = model(**settings), model(**settings | {"beta": 1.2})
    agree(sample(page, body, settings), *(observed(each, settings["n"], 1.5) for each in models))


@pytest.mark.parametrize("variability", [0, 0.75, 4])
def test_the_histogram_has_sirlibs_law(page, variability):
    settings = Live(page, "chance").start(variability=variability, n=60)
    body = """
        const run = finish(outbreak(settings));
        return { total_infected: run.size, major: +run.major };"""
    models = model(**settings), model(**settings | {"variability": 1.5 * variability + 0.25})
    tables = (
        sl.simulate(each, 60, runs=5 * RUNS, method="generations", seed=1).summary
        for each in models
    )
    agree(sample(page, body, settings), *(table.astype(float) for table in tables))


def test_the_two_extinction_times_have_sirlibs_law(page):
    settings = Live(page, "phases").start(n=100, beta=0.8)
    body = """
        const path = {};
        finish(outbreak(settings, 1, path));
        const ends = { weak_extinction: path.weak, strong_extinction: path.strong };
        return { I: path.I[2] ?? 0, SI: path.SI[2] ?? 0, total_infected: path.size, ...ends };"""
    models = model(**settings), model(**settings | {"rho": 1.15})
    agree(
        sample(page, body, settings), *(observed(each, 100, 2, method="graph") for each in models)
    )
