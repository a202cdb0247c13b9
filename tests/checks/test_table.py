import numpy as np
import pandas as pd
import pytest
import scipy

import sirlib as sl

X, GEOMETRIC = np.arange(4), pd.Series(scipy.stats.geom.pmf(np.arange(30), 0.4))
# For each method: how to draw its data, the truth, and a wrong prediction.
TRIALS = {
    "mean": (lambda rng: [rng.exponential(size=(1000, 3))], 1, 1.2),
    "covariance": (lambda rng: [rng.normal(size=(1000, 2))], np.eye(2), [[1, 0.2], [0.2, 1]]),
    "proportion": (lambda rng: [rng.random(5000) < 0.95], 0.95, 0.92),
    "frequencies": (lambda rng: [rng.geometric(0.4, 1000)], GEOMETRIC, GEOMETRIC.shift(1).dropna()),
    "distribution": (lambda rng: [rng.normal(size=1000)], scipy.stats.norm, scipy.stats.logistic),
    "slope": (lambda rng: [X, [rng.normal(2 * x, 1 + x, 200) for x in X]], 2, 2.6),
}


def test_no_checks_is_a_failure():
    with pytest.raises(AssertionError, match="no checks"):
        sl.Checks().report()


@pytest.mark.parametrize("method", TRIALS)
def test_the_truth_passes_and_a_wrong_prediction_fails(method):
    draw, truth, wrong = TRIALS[method]
    checks, data = sl.Checks(), draw(np.random.default_rng(1))
    getattr(checks, method)("Source", "right", *data, truth, control=("wrong", wrong))
    checks.report()
    getattr(checks, method)("Source", "swapped", *data, wrong, control=("right", truth))
    assert checks.table.verdict.tolist() == ["pass", "rejected", "FAIL", "NOT REJECTED"]
    with pytest.raises(AssertionError, match="2 of the checks"):
        checks.report()


def test_nan_never_passes():
    checks = sl.Checks()
    checks.identity("Source", "identity", [1, np.nan], [1, 1])
    checks.between("Source", "between", np.nan, high=1)
    checks.mean("Source", "mean", [1, 2, 3], np.nan)
    assert set(checks.table.verdict) == {"FAIL"}
    with pytest.raises(ValueError, match="finite"):
        checks.mean("Source", "samples", [1, np.nan], 1)


def test_a_bound_must_be_cleared_by_the_monte_carlo_margin():
    checks = sl.Checks()
    checks.between("Source", "clear", np.linspace(0, 2, 100), low=0.5)
    checks.between("Source", "close", np.linspace(0, 2, 100), low=0.9)
    assert checks.table.verdict.tolist() == ["pass", "FAIL"]


def test_text_stays_text_in_html():
    checks = sl.Checks()
    checks.identity("<b>", "a < b", 1, 1)
    assert "<td>&lt;b&gt;</td>" in checks._repr_mimebundle_()[0]["text/html"]


def test_a_control_can_be_the_hits_of_a_wrong_method():
    draws, checks = np.random.default_rng(1).random(2000), sl.Checks()
    checks.proportion("Interval", "coverage", draws < 0.95, 0.95, control=("narrow", draws < 0.8))
    assert checks.table.verdict.tolist() == ["pass", "rejected"]
    assert checks.table.prediction.nunique() == 1


def test_the_released_columns_come_first():
    checks = sl.Checks()
    checks.mean("Source", "mean", np.linspace(9, 11, 400), 10, control=("eleven", 11))
    checks.identity("Source", "identity", 1, 1)
    checks.between("Source", "number", 1, high=1.5)
    checks.between("Source", "samples", [1, 1.1, 0.9] * 9, high=1.5)
    table = checks.table
    released = ["source", "quantity", "prediction", "estimate", "error", "verdict"]
    assert list(table) == [*released, "resolution", "evidence", "entry"]
    assert table[released].iloc[0].tolist() == [
        "Source", "mean", "10.000", "10.000", "± 0.029", "pass",
    ]  # fmt: skip
    assert table.resolution.tolist() == ["1.5%", "", "1e-08", "0.5", "0.46"]
    assert table.evidence.tolist() == ["simulation"] * 2 + ["formula"] * 2 + ["simulation"]
    page = checks._repr_mimebundle_()[0]["text/html"]
    assert "<td>1.5%</td>" in page
    assert page.count("formulas only") == 2


@pytest.mark.parametrize("method", TRIALS)
def test_any_check_takes_a_control_with_its_own_samples(method):
    (draw, truth, _), checks, rng = TRIALS[method], sl.Checks(), np.random.default_rng(1)
    data, again = draw(rng), draw(rng)[-1]
    wrong = ~again if method == "proportion" else 2 * np.array(again)
    getattr(checks, method)("Source", "one", *data, truth, control_samples=("wrong", wrong))
    getattr(checks, method)("Source", "two", *data, truth, control_samples=("right", again))
    assert checks.table.verdict.tolist() == ["pass", "rejected", "pass", "NOT REJECTED"]


def test_bounds_and_identities_take_controls_of_both_kinds():
    checks, samples = sl.Checks(), np.linspace(0, 2, 100)
    controls = {"control": ("same name", (0, 0.9)), "control_samples": ("same name", samples + 1)}
    checks.between("Source", "between", samples, high=1.5, **controls)
    checks.identity("Source", "identity", 1, 1, control=("a", 2), control_samples=("b", 2))
    assert checks.table.verdict.tolist() == ["pass", "rejected", "rejected"] * 2
    assert checks.table.estimate.tolist() == ["1", "1", "2"] * 2


@pytest.mark.parametrize("method", ["mean", "covariance", "proportion", "slope"])
def test_the_nearest_control_is_rejected_and_replaced_on_a_rerun(method):
    (draw, truth, _), checks, rng = TRIALS[method], sl.Checks(), np.random.default_rng(1)
    for _ in range(50):
        getattr(checks, method)("Source", "quantity", *draw(rng), truth, control="nearest")
        assert checks.table.verdict.tolist() == ["pass", "rejected"]
    moved = float(checks.table.quantity[1].split()[-1].removesuffix("%")) / 100
    assert moved == pytest.approx(1.5 * checks.resolution("Source", "quantity"), rel=0.05)


def test_the_nearest_control_of_a_high_chance_is_lower():
    checks = sl.Checks()
    checks.proportion("Source", "hits", np.arange(500) > 4, 0.99, control="nearest")
    assert float(checks.table.prediction[1]) < 0.99
    checks.report()


def test_the_nearest_control_moves_only_the_hardest_entry():
    checks, noise = sl.Checks(), np.linspace(-1, 1, 300)[:, None]
    checks.mean("Source", "means", noise * [0, 1] + [5, 7], [5, 7], control="nearest")
    assert checks.table.iloc[1][["estimate", "verdict"]].tolist() == ["7.000", "rejected"]


def test_a_resolution_is_absolute_where_a_share_would_mislead():
    checks, noise = sl.Checks(), np.linspace(-1, 1, 300)[:, None]
    for predicted in ([5, 40], [5, 60], [0], [0.01]):
        checks.mean("Source", str(predicted), noise + predicted, predicted)
    assert checks.table.resolution.tolist() == ["3.6%", "0.18", "0.18", "0.18"]


def test_a_resolution_can_be_a_share_of_given_sizes():
    checks, noise = sl.Checks(), np.linspace(-1, 1, 300)[:, None]
    checks.mean("Source", "zeros", noise * [1, 3], 0, relative_to=[10, 10], control="nearest")
    assert checks.table.resolution[0] == "5.4%"
    checks.report()


def test_a_covariance_is_tested_at_each_time():
    paths = np.random.default_rng(1).normal(size=(4000, 3, 2)).cumsum(axis=1)
    matrices, checks = np.arange(1, 4)[:, None, None] * np.eye(2), sl.Checks()
    late = matrices * np.array([1, 1, 1.2])[:, None, None]
    checks.covariance("Source", "matrices", paths, matrices, control=("late", late))
    checks.covariance("Source", "variances", paths[..., 0], [1, 2, 3], control=("late", [1, 2, 4]))
    checks.report()
    with pytest.raises(ValueError, match=r"one for each time, got shape \(2, 2\)"):
        checks.covariance("Source", "one matrix", paths, np.eye(2))


def test_a_bracket_needs_a_clear_crossing_around_the_prediction():
    checks, always, never, half = sl.Checks(), [True] * 20, [False] * 20, [True, False] * 10
    trials = [
        ([never, always], 2), ([always, never], 2), ([never, always], 2.03),
        ([always, always], 2), ([half, always], 2), ([never[:13], always], 2),
    ]  # fmt: skip
    for i, (groups, predicted) in enumerate(trials):
        checks.bracket("Source", str(i), [1.99, 2.02], groups, predicted)
    assert checks.table.verdict.tolist() == ["pass"] * 2 + ["FAIL"] * 4
    assert checks.table.iloc[0][["estimate", "resolution"]].tolist() == ["1.9900 to 2.0200", "1%"]


def test_the_telling_entry_is_clear_of_zero():
    checks, noise = sl.Checks(), np.linspace(-1, 1, 300)[:, None]
    checks.mean("Source", "two entries", noise + [0.05, 7], [0, 7])
    checks.mean("Source", "only zero", noise, 0)
    two, zero = checks._repr_mimebundle_()[1]["sirlib"]["checks"]
    assert (two["prediction"], two["telling"]["prediction"]) == ("0.000", "7.000")
    assert zero["telling"] is None


def test_the_telling_entry_of_an_identity_is_not_its_exact_start():
    checks = sl.Checks()
    checks.identity("Source", "a path", [1, 0.5 + 1e-9, 5e-9], [1, 0.5, 0])
    (row,) = checks._repr_mimebundle_()[1]["sirlib"]["checks"]
    assert (row["prediction"], row["telling"]["prediction"]) == ("0", "0.5")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.mean("S", "q", [1, 2], 1, control="far"), "control must be a name and"),
        (lambda c: c.identity("S", "q", 1, 1, control="nearest"), "control must be a name and"),
        (lambda c: c.mean("S", "q", [1, 2], 1, control_samples=[1, 2, 3]), "control_samples"),
        (lambda c: c.mean("S", "q", [1, 2], 1, control_samples=("x", [1])), "two or more"),
        (lambda c: c.mean("S", "q", [1, 2], [1, 2]), "got 2"),
        (lambda c: c.mean("S", "q", [1, 2], 1, relative_to=0), "relative_to must be positive"),
        (lambda c: c.slope("S", "q", [1, 1], [[1, 2], [3, 4]], 1), "not all the same"),
        (lambda c: c.bracket("S", "q", [2, 1], [[0, 0], [1, 1]], 1), "two increasing"),
        (lambda c: c.bracket("S", "q", [1, 2], [[0, 0], [1, 7]], 1), "true or false"),
        (lambda c: c.resolution("S", "q"), "no check of 'q'"),
    ],
)
def test_bad_input_is_refused_and_adds_no_row(call, message):
    checks = sl.Checks()
    with pytest.raises(ValueError, match=message):
        call(checks)
    assert checks.table.empty


def with_a_close_control(effort):
    checks = sl.Checks(effort=effort)
    checks.mean("S", "q", [1, 2, 3], 2, control=("nearly right", 2.1))
    return checks


@pytest.mark.parametrize("effort", ["quick", "full"])
def test_with_an_effort_a_named_control_may_stay_unresolved(effort):
    checks = with_a_close_control(effort)
    checks.report()
    assert checks.table.verdict.tolist() == ["pass", "unresolved"]
    assert f"effort: {effort}" in repr(checks) and "too few to decide" in repr(checks)


def test_otherwise_it_must_be_rejected():
    with pytest.raises(AssertionError, match="NOT REJECTED"):
        with_a_close_control(None).report()
    assert "effort" not in repr(with_a_close_control(None))


FAIR = pd.Series([0.5, 0.5])
NORMAL = scipy.stats.norm.ppf(np.linspace(0.01, 0.99, 99))


@pytest.mark.parametrize(
    "check",
    [
        lambda c: c.mean("S", "q", [1, 2, 3], 2, control=("two", 2 + 1e-12)),
        lambda c: c.identity("S", "q", 1, 1, control=("the same formula", 1)),
        lambda c: c.frequencies("S", "q", [0, 1] * 50, FAIR, control=("fair", FAIR[::-1])),
        lambda c: c.distribution(
            "S", "q", NORMAL, scipy.stats.norm(), control=("normal", scipy.stats.norm())
        ),
    ],
)
def test_a_control_that_is_the_truth_is_reported_so(check):
    check(checks := sl.Checks(effort="full"))
    checks.report()
    assert checks.table.verdict.tolist() == ["pass", "true here"]


HALF, ALL, NONE = [True, False] * 10, [True] * 20, [False] * 20


@pytest.mark.parametrize(
    ("check", "verdict"),
    [
        (lambda c: c.mean("S", "q", [1, 1.1, 0.9, 1, 1], 2), "FAIL"),
        (lambda c: c.between("S", "q", [1, 1.1, 0.9] * 9, high=1.01), "unresolved"),
        (lambda c: c.between("S", "q", [1, 1.1, 0.9] * 9, high=0.8), "FAIL"),
        (lambda c: c.between("S", "q", 1, high=1), "FAIL"),
        (lambda c: c.bracket("S", "q", [0, 2], [NONE, HALF], 1), "unresolved"),
        (lambda c: c.bracket("S", "q", [0, 2], [ALL, ALL], 1), "FAIL"),
        (lambda c: c.bracket("S", "q", [0, 2], [NONE, HALF], 3), "FAIL"),
    ],
)
def test_an_effort_excuses_only_what_the_runs_cannot_decide(check, verdict):
    check(lenient := sl.Checks(effort="quick"))
    check(strict := sl.Checks())
    assert (*lenient.table.verdict, *strict.table.verdict) == (verdict, "FAIL")


def test_a_broken_hypothesis_is_said_and_listed_until_it_holds(capsys):
    checks = sl.Checks()
    assert checks.applies("Thm 1", "R0 > 1", np.False_, "R0 = 0.8") is False
    assert capsys.readouterr().out == "Skipped: Thm 1 needs R0 > 1, but here R0 = 0.8.\n"
    checks.report()
    assert checks.table.verdict.tolist() == ["skipped"]
    assert checks.applies("Thm 1", "R0 > 1", True) and checks.table.empty
    with pytest.raises(TypeError, match="holds must be True or False"):
        checks.applies("Thm 1", "R0 > 1", 0.8)


def test_effort_changes_no_test_and_no_resolution():
    quick, full = (with_a_close_control(e).table.drop(columns="verdict") for e in ("quick", "full"))
    assert quick.equals(full)
    with pytest.raises(ValueError, match='"quick" or "full"'):
        sl.Checks(effort="fast")


@pytest.mark.parametrize("law", [pd.Series([0.999, 0.001]), pd.Series(np.full(100, 0.01))])
def test_frequencies_that_are_too_rare_for_chi_square_are_pooled(law):
    checks, samples = sl.Checks(), np.random.default_rng(1).choice(law.index, 300, p=law)
    checks.frequencies("S", "q", samples, law, control_samples=("all 99", np.full(300, 99)))
    assert checks.table.verdict.tolist() == ["pass", "rejected"]
