import pytest
from helpers import ROOT

from validation.__main__ import STOCKS
from validation.figure import Figure


@pytest.mark.parametrize("stock", STOCKS, ids=lambda stock: stock.__name__)
def test_every_reproducible_figure_is_reproduced_and_documented(stock):
    figures = [entry for entry in stock() if isinstance(entry, Figure)]
    assert [figure.row() for figure in figures if not figure.gap <= figure.tolerance] == []
    page = (ROOT / "docs" / "reports.md").read_text(encoding="utf-8")
    assert [figure.name for figure in figures if f"| {figure.name}" not in page] == []
