"""A live figure in use: by touch, by keyboard, from a folder, or with no scripts."""

import itertools
import re

import pytest
from built import HTML, PHONE, contrast
from driving import CHAPTERS, Live
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
every_figure = pytest.mark.parametrize("name", CHAPTERS)


def test_these_are_all_the_live_figures():
    pages = [path for path in HTML.glob("book/*.html") if "live-figure" in path.read_text("utf-8")]
    assert {path.stem for path in pages} == set(CHAPTERS.values())


@every_figure
def test_nothing_plays_until_asked_and_reset_restores_the_start(page, name):
    figure = Live(page, name)
    start = figure.stage.inner_html()
    assert not page.evaluate("figure.timer")
    for slider in figure.sliders.all():
        slider.press("End")
    for button in figure.buttons.all()[:-1]:
        button.press("Enter")
    assert figure.stage.inner_html() != start
    figure.button("Reset").press("Space")
    page.wait_for_timeout(200)  # in which work that had not stopped would draw
    assert figure.stage.inner_html() == start and not page.evaluate("figure.timer")


@every_figure
def test_every_end_of_every_control_is_safe(page, name):
    figure = Live(page, name)
    for ends in itertools.product(["Home", "End"], repeat=figure.sliders.count()):
        for slider, end in zip(figure.sliders.all(), ends, strict=True):
            slider.press(end)
        figure.buttons.first.click()
        figure.finish()
        assert re.findall("NaN|Infinity|undefined|null|Simulating", figure.stage.inner_html()) == []
        assert figure.status.inner_text()
        assert not any(number < 0 for number in figure.numbers())
        assert figure.stage.evaluate("stage => stage.scrollWidth <= stage.clientWidth")


@pytest.mark.parametrize(
    ("name", "low"),
    [
        ("limit", {"beta": 0.1}),
        ("chance", {"variability": 1, "psi": 0.2}),
        ("phases", {"n": 1000, "beta": 0.175}),
    ],
)
def test_a_figure_says_that_it_is_below_the_threshold(page, name, low):
    (figure := Live(page, name)).move(**low)
    expect(figure.status).to_contain_text("R0 ≤ 1")


def test_play_pauses_and_goes_on_to_the_end(page):
    page.clock.install()
    figure = Live(page, "pairing")
    figure.button("Play").click()
    page.clock.run_for(100)
    figure.button("Pause").click()
    paused = figure.numbers()
    page.clock.run_for(5000)
    assert figure.numbers() == paused and paused[0] >= 0 and paused[4:] != [83, 7, 0]
    figure.button("Play").click()
    page.clock.run_for(100_000)
    expect(figure.status).to_contain_text("The last infective recovers")
    ended = figure.numbers()
    figure.button("Step").click()
    assert figure.numbers() == ended and ended[2] == 0
    figure.button("Finish").click()
    assert figure.numbers() != ended and figure.numbers()[2] == 0


def test_the_buttons_beside_a_slider_take_one_step_and_stop_at_its_end(page):
    figure = Live(page, "limit")
    for verb, immune in ("Decrease", 0), ("Increase", 0.05), ("Increase", 0.1), ("Decrease", 0.05):
        figure.button(f"{verb}: Vaccinated").click()
        assert page.evaluate("figure.settings.immune") == immune


def test_a_screen_reader_hears_the_numbers_once_after_a_drag(page):
    page.clock.install()
    figure = Live(page, "phases")
    spoken = figure.root.get_by_role("status")
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    figure.move(n=1000, beta=1)
    assert spoken.text_content() == ""
    page.clock.run_for(1000)
    assert "|α*| > ρ" in spoken.text_content() and "α′ 4.25" in spoken.text_content()


def test_the_phases_say_when_the_terms_in_log_n_are_far_from_the_limit(page):
    (figure := Live(page, "phases")).move(n=10**6, beta=0.2)
    expect(figure.status).to_contain_text("too small")
    figure.button("Reset").click()
    expect(figure.status).not_to_contain_text("too small")


def test_the_page_answers_during_the_longest_simulation(page):
    figure = Live(page, "phases")
    figure.move(n=10**6, beta=1.5)
    figure.button("Simulate an outbreak").click()
    # The page draws a part of the run, and takes a click, before the run has ended.
    page.wait_for_function("""() => {
        if (!(run?.I.at(-1) > 100)) return false;
        figure.buttons.lastChild.click();
        return true;
    }""")
    assert page.evaluate("[run, figure.timer]") == [None, None]


def swipe(slider, *points):
    """Through points that are given as a fraction of its width, and pixels below it."""
    slider.hover()  # which waits until the page has stopped scrolling
    box, finger = slider.bounding_box(), slider.page.context.new_cdp_session(slider.page)
    for place, (part, down) in enumerate(points):
        point = {"x": box["x"] + part * box["width"], "y": box["y"] + box["height"] / 2 + down}
        kind = "touchMove" if place else "touchStart"
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@every_figure
def test_it_works_by_touch_from_a_folder_with_no_network(browser, name):
    with browser.new_context(viewport=PHONE, has_touch=True, is_mobile=True, offline=True) as phone:
        figure = Live(phone.new_page(), name, HTML.as_uri())
        expect(figure.root.locator("img")).to_be_hidden()
        for control in [*figure.sliders.all(), *figure.buttons.all()]:
            box = control.bounding_box()
            assert (
                box["height"] >= 36 and box["x"] >= 0 and box["x"] + box["width"] <= PHONE["width"]
            )
        # The picture and its controls are on the screen together.
        assert (
            figure.status.bounding_box()["y"] - figure.stage.bounding_box()["y"]
            < PHONE["height"] - 60
        )

        slider, before = figure.sliders.first, figure.stage.inner_html()
        swipe(slider, *((0.9, -down) for down in range(0, 120, 20)))  # which scrolls the page
        assert figure.stage.inner_html() == before
        swipe(slider, (0.4, 0), (0.6, 0), (0.8, 0), (1, 0))
        expect(slider).to_have_value(slider.get_attribute("max"))
        assert figure.stage.inner_html() != before
        slider.tap(position={"x": 1, "y": 18})
        expect(slider).to_have_value("0")
        figure.button("Reset").tap()
        assert figure.stage.inner_html() == before


def test_the_time_can_be_dragged_on_the_trees(page):
    figure = Live(page, "forest")
    (trees := figure.root.get_by_role("img").first).hover(position={"x": 60, "y": 50})
    page.mouse.down()
    [[x, _]], box = figure.pixels("trees", [4], [0]), trees.bounding_box()
    page.mouse.move(box["x"] + x, box["y"] + 50)
    assert page.evaluate("figure.settings.time") == pytest.approx(4, abs=0.03)


@every_figure
def test_the_keyboard_reaches_every_control_and_each_has_a_name(page, name):
    figure = Live(page, name)
    controls = [*figure.sliders.all(), *figure.buttons.all()]
    controls[0].focus()
    for control in controls:
        expect(control).to_be_focused()
        page.keyboard.press("Tab")
    for part in [*controls, *figure.root.get_by_role("img").all()]:
        expect(part).to_have_accessible_name(re.compile("[A-Za-z]{3}"))
    for slider in figure.sliders.all():
        before = slider.get_attribute("aria-valuetext")
        slider.press("ArrowRight")
        assert (
            before
            != slider.get_attribute("aria-valuetext")
            == slider.locator("..").locator("b").inner_text()
        )


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_and_lines_have_enough_contrast(page, scheme):
    page.emulate_media(color_scheme=scheme)
    figure = Live(page, "limit")

    def colours(selector, *properties):
        read = "(part, names) => names.map(name => getComputedStyle(part)[name])"
        return page.locator(selector).first.evaluate(read, properties)

    [background] = colours("body", "backgroundColor")
    assert contrast(background, *colours(".stage svg text", "fill")) >= 4.5
    assert contrast(*colours(".stage .numbers", "color", "backgroundColor")) >= 4.5
    assert contrast(*colours(".buttons button", "color", "backgroundColor")) >= 4.5
    for style in "S", "I", "R", "theory":
        assert contrast(background, *colours(f".stage polyline.{style}", "stroke")) >= 3
    assert colours(".stage polyline.I", "stroke") == ["rgb(213, 94, 0)"]  # as in the other figures
    expect(figure.stage).to_be_visible()


@every_figure
def test_without_scripts_there_is_a_still_picture(browser, name):
    with browser.new_context(viewport=PHONE, java_script_enabled=False) as plain:
        figure = Live(plain.new_page(), name, HTML.as_uri())
        expect(figure.stage).to_be_hidden()
        assert figure.root.locator("img").bounding_box()["width"] > 300


def test_a_printed_page_has_the_still_picture(page):
    figure = Live(page, "chance")
    page.emulate_media(media="print")
    expect(figure.stage).to_be_hidden()
    expect(figure.root.locator("img")).to_be_visible()
