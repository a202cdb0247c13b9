"""What a reader does with a page: menus, sliders, figures, the keyboard and the index."""

import re

import pytest
from built import PHONE, contrast, show
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_the_menu_opens_a_chapter(page):
    page.goto("/book/index.html")
    page.locator("button.primary-toggle:visible").first.click()
    page.locator("dialog[open]").get_by_role("link", name="law of large numbers").first.click()
    expect(page.locator("article h1")).to_contain_text("law of large numbers")


def test_the_contents_drawer_closes_at_the_chosen_section(page):
    show(page, "book/threshold")
    page.locator("button.secondary-toggle:visible").first.click()
    page.locator("dialog[open]").get_by_role("link", name="Further reading").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#further-reading > h2")).to_be_in_viewport()


@pytest.mark.parametrize("name", ["ellipses", "vaccination"])
def test_a_slider_has_a_name_and_changes_its_picture_and_its_spoken_value(page, name):
    page.goto(f"/book/{name}.html")
    frame, label = page.locator(".slider img:visible"), page.locator(".slider label span")
    slider = page.get_by_role("slider", name=re.compile(r"^[A-Za-z ]{4,}$"))
    before = frame.get_attribute("src"), label.inner_text()
    assert slider.get_attribute("aria-valuetext") == before[1]
    slider.press("End")
    assert frame.get_attribute("src") != before[0]
    assert slider.get_attribute("aria-valuetext") == label.inner_text() != before[1]


def test_a_figure_can_be_enlarged_by_a_tap_or_by_its_button(page):
    page.goto("/book/threshold.html")
    figure, enlarged = page.locator("figure").first, page.locator("dialog[open] img")
    for opener in figure.locator("img"), figure.get_by_role("button", name="Enlarge"):
        opener.click()
        assert enlarged.get_attribute("src") == figure.locator("img").get_attribute("src")
        assert enlarged.bounding_box()["width"] > 2 * PHONE["width"]
        page.get_by_role("button", name="Close").click()
        expect(enlarged).to_have_count(0)


def test_tab_stops_at_no_formula_that_fits(page):
    show(page, "book/large_numbers")
    page.locator("article a:visible").first.focus()
    stops = []
    while page.evaluate("!!document.activeElement.closest('article')"):
        stops.append(
            page.evaluate(
                "document.activeElement.matches('.math:not(.scrolls), mjx-container:not(.scrolls)')"
            )
        )
        page.keyboard.press("Tab")
    assert len(stops) > 10 and not any(stops)


def test_on_a_narrower_phone_a_formula_says_that_it_scrolls_and_does(page):
    page.set_viewport_size({"width": 280, "height": 600})
    show(page, "book/ellipses")
    formula = page.locator("div.math .scrolls").first
    assert "scroll" in formula.evaluate("box => getComputedStyle(box, '::before').content")
    formula.press("ArrowRight")
    page.wait_for_function("document.querySelector('div.math .scrolls').scrollLeft > 0")


def test_the_cue_on_code_that_barely_overflows_does_not_flicker(page):
    show(page, "book/mixing")
    code = page.locator(".cell:not(.tag_parameters) .cell_input pre:visible").first
    heights = code.evaluate("""async code => {
        code.style.width = "max-content";
        code.style.width = `${code.offsetWidth - 6}px`;
        const heights = [];
        while (heights.length < 8) {
            await new Promise(requestAnimationFrame);
            heights.push(code.offsetHeight);
        }
        return heights;
    }""")
    assert len(set(heights[3:])) == 1


@pytest.mark.parametrize("width", [375, PHONE["width"], 800, 1280])
def test_no_number_on_the_scoreboard_runs_into_the_next(page, width):
    page.set_viewport_size({"width": width, "height": 700})
    show(page, "book/reference/scoreboard")
    cells = page.locator("div.claim td").evaluate_all(
        "cells => cells.map(c => [c.textContent, c.scrollWidth - c.clientWidth])"
    )
    assert cells
    assert [text for text, overflow in cells if overflow > 0] == []


@pytest.mark.parametrize(("paper", "theorem"), [("KWRK", "Theorem 2"), ("LST", "Theorem 2.4")])
def test_the_scoreboard_leads_from_an_amended_theorem_to_its_amendment(page, paper, theorem):
    page.goto("/book/reference/scoreboard.html")
    rows = page.locator(f"section[id$='{paper.lower()}'] tr")
    row = rows.filter(has=page.get_by_role("link", name=theorem, exact=True))
    row.get_by_role("link", name="needs an amendment").click()
    expect(page.locator("article h2", has_text=theorem).first).to_be_visible()
    assert "discrepancies.html#amendment" in page.url


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_badge_has_enough_contrast(page, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto("/book/reference/scoreboard.html")
    colours = page.locator(".sd-badge").first.evaluate(
        "badge => [getComputedStyle(badge).color, getComputedStyle(badge).backgroundColor]"
    )
    assert contrast(*colours) >= 4.5


def test_a_term_leads_to_the_glossary_and_the_index_leads_to_its_definition(page):
    page.goto("/book/generations.html")
    page.locator("article a[href$='#term-bond-percolation']").first.click()
    expect(page.locator("dt#term-bond-percolation")).to_be_in_viewport()
    page.goto("/book/reference/subjects.html")
    page.locator("div.subjects p", has_text=re.compile("^excess degree,")).locator(
        "strong a"
    ).click()
    expect(page.locator("em:has(> :target)")).to_have_text("excess degree")
    assert "random_graph" in page.url
