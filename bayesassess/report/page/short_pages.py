"""The sections of the two short pages: a stock under the index rule, and an evaluation of managers."""

from ...advice.evaluation import Evaluation
from ...advice.rules.index_rule import IndexAdvice
from ..digits import figures
from ..figures import risk, series
from ..tables import PROBABILITIES, evaluation_notes, measures_caption, measures_table
from . import leads
from .appendices import shown_series
from .parts import Maker, Part


def index_sections(advice: IndexAdvice, make: Maker) -> list[Part]:
    """Return the index, the rule and the catch, since such a stock has no estimate and no projection."""
    t = make.t
    fit = advice.fit
    status = advice.status
    history = advice.tables["summary"].pivot_table("estimate", "year", "quantity")
    levels = history[["index"]].assign(index_target=status["target_index"], index_limit=status["limit_index"])
    values = {
        "year": status["year"],
        "level": status["index_level_percent"],
        "multiplier": figures(advice.abc["multiplier"].iloc[0]),
        **{name: figures(status[name]) for name in ("index", "target_index", "limit_index")},
    }
    index = make.image(t("f_index_levels"), series.lines, fit, levels, "index")
    rule = make.image(t("f_index_rule"), risk.index_rule, advice)
    catch = make.image(t("f_landings"), series.lines, fit, history[["catch_tonnes"]], "catch_tonnes")
    figures_with_leads = [
        index._replace(lead=t("says_index", **values)),
        rule._replace(lead=t("says_index_rule", **values)),
        catch._replace(lead=leads.catch(fit, t)),
    ]
    return [
        Part("summary", [make.table(t("t_abc"), "abc", advice.abc)]),
        Part("status", [*figures_with_leads]),
        Part("fishery", [*shown_series(advice, make, compared=False)], folded=True),
    ]


def evaluation_sections(evaluation: Evaluation, make: Maker) -> list[Part]:
    """Return the managers' measures, and then each one's projections."""
    t = make.t
    part = Part("evaluation", points=evaluation_notes(evaluation, t))
    part.items.append(make.image(t("f_trade_off"), risk.trade_off, evaluation))
    part.items.append(make.table(measures_caption(evaluation, t), "measures", measures_table(evaluation)))
    for manager in evaluation.projection["manager"].unique():
        for quantity in ("target", "limit", "catch"):
            table = evaluation.table(quantity, manager)
            if table.notna().any(axis=None):
                caption = t.clauses(t(f"t_{quantity}"), t.name(manager))
                part.items.append(make.grid(caption, quantity, table, quantity in PROBABILITIES))
    return [part]
