import os
import re
import shutil
import subprocess
import tomllib

import numpy as np
import openpyxl
import pytest
from helpers import ROOT, STOCKS
from matplotlib.figure import Figure

import bayesassess as ba

pytestmark = pytest.mark.filterwarnings("error:Glyph .* missing", "error:constrained_layout")
# Appended to a copy of the page: after loading, it leaves only what the browser made of it.
PROBE = """<script>onload = async () => {
  await document.fonts.ready;
  const broken = [...document.images].filter(image => !image.naturalWidth).length;
  const fonts = [...document.fonts].map(font => font.status).join();
  const wide = document.documentElement.scrollWidth > innerWidth;
  document.body.textContent = `images=${document.images.length} broken=${broken} fonts=${fonts} wide=${wide}`;
}</script>"""


@pytest.fixture(autouse=True)
def _no_clipped_legend(monkeypatch):
    save = Figure.savefig

    def checked(figure, *args, **kwargs):
        save(figure, *args, **kwargs)
        for legend in filter(None, (ax.get_legend() for ax in figure.axes)):
            assert legend.get_window_extent().x1 <= figure.bbox.x1 + 1, legend.get_texts()

    monkeypatch.setattr(Figure, "savefig", checked)


@pytest.mark.sampling
@pytest.mark.parametrize("name", STOCKS)
def test_every_stock_has_a_whole_offline_report(comparison, tmp_path, name):
    ba.write_results(comparison(name), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    sections = [key for key in re.findall(r'<section id="(\w+)"', page) if key != "notes"]
    assert sections == ["status", "tables", "reference", "comparison", "history", "settings"]
    assert "The fit converged" in page and not re.search(
        r'(src|href)="(?!data:)|\bnan\b(?![+/])', re.sub(r'base64,[^"]*', "", page)
    )
    assert ("SIMULATED DATA" in page) == (name == "flying_squid")


@pytest.mark.sampling
def test_the_japanese_report_renders_in_a_browser(comparison, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        assert not os.environ.get("CI"), "CI must install Chromium"
        pytest.skip("Chromium is not installed")
    ba.write_results(comparison("spanish_mackerel"), tmp_path, lang="ja")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(term in page for term in ("親魚量", "目標管理基準値", "漁獲管理規則", "プラスグループ"))
    (tmp_path / "probe.html").write_text(page + PROBE, encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run "
    flags += "--disable-background-networking --disable-component-update --disable-sync"
    flags = [
        *flags.split(),
        "--virtual-time-budget=5000",
        "--window-size=1100,900",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    shown = subprocess.run(
        [browser, *flags, "--dump-dom", (tmp_path / "probe.html").as_uri()], capture_output=True, timeout=120
    )
    assert re.search(rb"images=[12]\d broken=0 fonts=loaded wide=false", shown.stdout)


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


def test_both_languages_fill_the_same_blanks():
    book = tomllib.loads(
        (ROOT / "bayesassess" / "report" / "phrases" / "report.toml").read_text(encoding="utf-8")
    )
    for english, japanese in book["phrases"].values():
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", japanese))
