import numpy as np
import pytest
from helpers import ROOT

from validation.figure import Erratum, Figure, published
from validation.squid import SB0_TONNES, STEEPNESS_ERRATUM
from validation.stocks import STOCKS
from validation.trial import Trial
from validation.verdict import Verdict, verdict_on

PAGE = (ROOT / "docs" / "reports.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("stock", STOCKS, ids=lambda stock: stock.__name__)
def test_each_figure_is_reproduced_or_listed_as_not_and_no_gap_grows(stock):
    entries = list(stock(Trial()))
    verdicts = [verdict_on(stock, entry) for entry in entries if isinstance(entry, Figure)]
    heading = stock.__name__.replace("_", " ").capitalize()
    listed = PAGE.split(f"### {heading}\n")[1].split("\n#")[0]
    assert [v.row() for v in verdicts if not v.reproduced and f"| {v.figure.name} |" not in listed] == []
    assert [v.row() for v in verdicts if not v.no_worse] == []
    assert all(str(entry.printed) in PAGE for entry in entries if isinstance(entry, Erratum))


def test_the_squids_erratum_follows_from_its_own_table():
    curves = published("flying_squid", "stock_recruit").query("model == 'hockey_stick'")
    by_definition = (1 - 1000 * curves["b"] / SB0_TONNES).round(3).tolist()
    assert curves["steepness"].tolist() == [STEEPNESS_ERRATUM.printed, by_definition[1]]
    assert by_definition[0] == STEEPNESS_ERRATUM.corrected


@pytest.mark.parametrize(
    ("ours", "reason"), [(1240, "printed digits"), (1390, "Monte Carlo error"), (1410, "NOT REPRODUCED")]
)
def test_a_tolerance_is_half_a_digit_and_three_sds(ours, reason):
    """The sds of 30 and 40 combine to 50, so the tolerance is 50 + 150 whatever the gap."""
    verdict = Verdict(Figure("SSB", 1200, ours, 100), input_sd=30, monte_carlo_sd=40, recorded_gap=75)
    assert (verdict.tolerances.item(), verdict.reason) == (200, reason)
    assert verdict.no_worse == (reason != "NOT REPRODUCED")


def test_blurred_inputs_would_be_printed_as_the_same():
    printed = np.array([0.0, *np.arange(1, 200) / 10])
    blurred = Trial(rounding_seed=1).blur(printed, 0.1)
    np.testing.assert_allclose(blurred.round(1), printed)
    assert blurred[0] == 0 and np.std(blurred - printed) == pytest.approx(0.1 / np.sqrt(12), rel=0.15)
