import base64
import html
import json
import os
import re
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from helpers import ROOT, STOCKS
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import bayesassess as ba

pytestmark = pytest.mark.filterwarnings("error:Glyph .* missing")
BODY = ["summary", "status", "projections"]
APPENDICES = [
    "fishery",
    "history",
    "reference",
    "scenarios",
    "comparison",
    "diagnostics",
    "process",
    "at_age",
    "settings",
]
ENGLISH = r"[A-Za-z]+(?: [a-z]+){3}"


def visible(page):
    """The text that a reader sees, up to the settings."""
    body = page.split("<body>")[1].split('<section id="settings"')[0]
    return html.unescape(re.sub(r"<script.*?</script>|<[^>]+>", "|", body, flags=re.S))


@pytest.mark.sampling
@pytest.mark.parametrize("name", STOCKS)
def test_every_stock_has_a_whole_offline_report(written, name):
    page = (written(name, "en") / "report.html").read_text(encoding="utf-8")
    body, _, appendices = page.partition('class="appendix"')
    assert re.findall(r'<section id="(\w+)"', body)[:3] == BODY
    folded = re.findall(r'<section id="(\w+)" class="appendix"><details>', page)
    assert folded == APPENDICES[name == "flying_squid" :]  # which has no catch by age
    assert body.count("<figure>") == len(re.findall(r'<figure><p class="lead">[^<]*\d', body)) == 8
    assert appendices.count("<figure>") > 8
    assert len(page.encode()) < 3e6
    assert not re.search(r'(src|href)="(?!data:|#)|\bnan\b(?![+/])', re.sub(r'base64,[^"]*', "", page))
    assert ("SIMULATED DATA" in page) == (name == "flying_squid")

    # A name with an underscore is the model file's own or is in code type. Any other has missed its phrase.
    prose = re.sub(r"<code>.*?</code>|WARNING \(\w+\)", "", page)
    model_file = (ROOT / "models" / f"{name}.toml").read_text(encoding="utf-8")
    assert {
        word for word in re.findall(r"[a-z]\w*_\w+", visible(prose)) if f'"{word}"' not in model_file
    } == set()


@pytest.mark.sampling
@pytest.mark.parametrize("name", STOCKS)
def test_a_japanese_page_and_workbook_have_no_english_sentence(written, name):
    text = visible((written(name, "ja") / "report.html").read_text(encoding="utf-8"))
    assert "親魚量" in text and re.findall(ENGLISH, text) == []
    cells = [
        cell
        for sheet in openpyxl.load_workbook(written(name, "ja") / "advice.xlsx")
        for row in sheet.values
        for cell in row
    ]
    assert [cell for cell in cells if re.search(ENGLISH, str(cell))] == []


@pytest.mark.sampling
@pytest.mark.parametrize(("width", "lang"), [(1280, "en"), (390, "ja")])
def test_the_page_works_in_a_browser(comparison, written, width, lang):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("Chromium is not installed")
    address, problems = (written("spanish_mackerel", lang) / "report.html").as_uri(), []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program).new_page(
            viewport={"width": width, "height": 800}
        )
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("request", lambda r: r.url.startswith(("data:", address)) or problems.append(r.url))
        page.goto(address)
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        headline = page.locator("#headline").bounding_box()
        assert width < 1280 or headline["y"] + headline["height"] < 800
        panel = page.locator('[data-kind="catch"]')
        panel.locator("input").press("End")
        row = comparison("spanish_mackerel").posterior.decision.sort_values("catch_tonnes").iloc[-1]
        assert f"{row['catch_tonnes']:,.0f}" in panel.locator("output").inner_text()
        assert panel.locator("dd").first.inner_text() == f"{row['prob_overfishing_percent']:.0f}%"
        assert not page.locator("#reference table").first.is_visible()
        page.locator('nav a[href="#reference"]').click()
        page.wait_for_function(
            "Math.abs(document.getElementById('reference').getBoundingClientRect().top) < 150"
        )
        assert page.locator("#reference table").first.is_visible()
        page.locator("#unfold").click()
        assert page.locator("details:not([open])").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert problems == []


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("name", ["<b>x</b>", "</script>", "=1+1"])
def test_names_stay_text_everywhere(vpa, tmp_path, name):
    ba.write_results(
        ba.advise(replace(vpa, model=vpa.model.update(name=name)), rules={name: lambda state: 0.5}), tmp_path
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    stored = re.search(r'id="stored">(.*?)</script>', page, re.S)[1]
    assert name in visible(page) and name in json.dumps(json.loads(stored)) and "<" not in stored
    assert "<b>x" not in page and page.count("</script>") == 2
    saved = [base64.b64decode(data).decode() for data in re.findall(r'text/csv;base64,([^"]+)', page)]
    assert any(name in text for text in saved) and not any(re.search(r"(^|,)=", text, re.M) for text in saved)
    book = openpyxl.load_workbook(tmp_path / "advice.xlsx")
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row if cell.value == name} == {
        "s"
    }


@pytest.mark.usefixtures("blank_figures")
def test_the_workbook_has_fras_layout(vpa, tmp_path):
    advice = ba.advise(vpa)
    ba.write_results(advice, tmp_path)
    rows = list(openpyxl.load_workbook(tmp_path / "advice.xlsx")["above_target"].values)
    assert rows[1][1:] == tuple(range(2025, 2037)) and rows[2][0] == "β = 1"
    np.testing.assert_allclose([row[1:] for row in rows[2:]], advice.table())
    assert "background-color" in advice._repr_html_()


def test_a_figure_draws_the_data_on_the_axes_given(vpa):
    ax, advice = Figure().subplots(), ba.advise(vpa)
    assert ba.plot.history(advice, ax=ax) is ax
    np.testing.assert_allclose(
        ax.lines[0].get_ydata(), advice.summary.query("quantity == 'ssb_tonnes'")["estimate"]
    )
    assert ax.get_ylabel() == "SSB (t)"
    with pytest.raises(ba.InputError, match="needs a posterior"):
        ba.plot.composition_residuals(vpa)


def test_each_phrase_is_worded_once_and_both_languages_fill_the_same_blanks():
    paths = (ROOT / "bayesassess" / "report" / "phrases").glob("*.toml")
    books = [tomllib.loads(path.read_text(encoding="utf-8")).get("phrases", {}) for path in paths]
    keys = [key for book in books for key in book]
    assert {key for key in keys if keys.count(key) > 1} == set()
    for english, japanese in (pair for book in books for pair in book.values()):
        assert set(re.findall(r"{(\w+)", english)) == set(re.findall(r"{(\w+)", japanese))
