"""The small table that opens the page, the terminal's summary, the workbook and a notebook's display."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..advice.comparison import Comparison
from ..advice.reference.points import THRESHOLD_QUANTITIES, Thresholds
from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from ..display import Warned
from ..errors import spans
from ..fit import Fit
from ..messages import Message
from .digits import chance, figures, ratio, supported, tonnes, within_error
from .quoted import is_simulated, quoted_projection
from .tables import abc_labels, projected_quantities
from .text import Result, advice_in, fit_in
from .words import Words


class Row(NamedTuple):
    """One line of the table. A row with no value is a sentence, and `number` is the value before rounding."""

    key: str
    label: str
    value: str
    detail: str = ""
    number: float | None = None
    warning: bool = False


def headline_rows(result: Result, t: Words) -> list[Row]:
    """Return the ABC, its risk, the stock's status, the deterministic figure, the fit's verdict and the warnings."""
    fit = fit_in(result)
    rows = list(_cautions(fit, t))
    if isinstance(result, IndexAdvice):
        rows += _index_rows(result, t)
    else:
        advice = advice_in(result)
        rows += [*_abc(advice, t), _risk(advice, t), *_goal(advice, t), *_status(advice, t)]
        rows += _deterministic(result, t)
        rows += _verdict(fit, t)
    return rows + [_warning(warned, t) for warned in result.warnings]


def abc_tonnes(advice: Advice, t: Words) -> str:
    """Return the ABC with its unit, to the figures that its Monte Carlo error allows."""
    return t("tonnes", value=within_error(advice.projector.abc, advice.monte_carlo_se["abc_tonnes"]))


def _error(error: float | None, t: Words, unit: str = "") -> str:
    """Return a Monte Carlo error in words, or nothing where there is none."""
    if not error or not math.isfinite(error):
        return ""
    size = figures(error, 2 if error >= 10 else 1)
    return t("monte_carlo_error", error=t(unit, value=size) if unit else size)


def _cautions(fit: Fit, t: Words) -> Iterator[Row]:
    """Yield the reasons not to use the results at all, which come before any figure."""
    problems = t.clauses(*map(t.note, fit.convergence.problems))
    for mark in fit.cautions:
        yield Row(mark, t(mark), "", t(f"says_{mark}", problems=problems), warning=True)


def _abc(advice: Advice, t: Words) -> Iterator[Row]:
    abc = advice.projector.abc
    first = advice.abc.iloc[0]
    basis = t(
        "abc_basis",
        scenario=t.name(advice.headline),
        name=t.name(first["scenario"]),
        lower=tonnes(first["abc_tonnes"], t),
    )
    rule = advice.model.settings.harvest_rule
    years = range(first["year"], first["year"] + rule.advice_years)
    each_year = t("each_year") if rule.advice_years > 1 else ""
    detail = t.clauses(basis, each_year, _error(advice.monte_carlo_se["abc_tonnes"], t, "tonnes"))
    yield Row("abc", t("abc_for", year=spans(years)), abc_tonnes(advice, t), detail, abc)

    if fleets := advice.model.stock.fleets:
        row = advice.abc.iloc[abc_labels(advice).index(advice.headline)]
        parts = [f"{t.name(name)} {tonnes(row[f'abc_{name}_tonnes'], t)}" for name in fleets.names]
        yield Row("fleets", t("of_which"), "", t.clauses(*parts))
    if reserve := rule.reserve:
        rest = abc * (1 - reserve)
        yield Row("reserve", t("after_reserve"), tonnes(rest, t), t("held_back", percent=100 * reserve), rest)


def _risk(advice: Advice, t: Words) -> Row:
    if advice.p_star_catch is None:
        return Row("risk", t("its_risk"), t("not_known"), t("risk_needs_f_msy"))
    if not is_simulated(advice):
        return Row("risk", t("its_risk"), t("not_known"), t("risk_needs_uncertainty"))
    rule = advice.model.settings.harvest_rule
    percent = advice.decision["prob_overfishing_percent"].iloc[0]
    detail = t(
        "risk_detail" if advice.fit.n_draws > 1 else "risk_detail_of_point",
        catch=tonnes(advice.p_star_catch, t),
        percent=100 * rule.p_star,
    )
    if rule.p_star_sd is not None:
        detail += t("at_stated_sd", sd=rule.p_star_sd)
    return Row("risk", t("its_risk"), chance(percent, t), detail, percent)


def _beta(beta: float | None, advice: Advice, t: Words) -> str:
    if beta is None:
        return t("none")
    if beta >= max(advice.model.settings.harvest_rule.betas):
        return t("at_least", value=f"{beta:g}")
    return f"{beta:g}"


def _goal(advice: Advice, t: Words) -> Iterator[Row]:
    """Yield what the quoted table says of the goal year, and the largest beta that meets the goal."""
    if advice.goal not in projected_quantities(advice) or not is_simulated(advice):
        return
    percent = quoted_projection(advice, advice.goal).at[advice.headline, advice.goal_year]
    manager = "shortcut" if advice.evaluation else advice.manager
    label = t(f"above_{advice.goal}_in", year=advice.goal_year)
    rule = advice.model.settings.harvest_rule
    value = chance(percent, t)
    if percent < 100 * rule.goal_probability <= round(percent):  # a near miss must not read as the goal met
        value = f"{math.floor(10 * percent) / 10}%"
    errors = advice.evaluation.monte_carlo_se[manager] if advice.evaluation else advice.monte_carlo_se
    error = _error(errors[f"prob_above_{advice.goal}_percent"], t, "points")
    is_short = advice.projector.plan.at_beta and percent < 100 * rule.goal_probability
    shortfall = t("short_of_goal", percent=100 * rule.goal_probability) if is_short else ""
    yield Row("goal", label, value, t.clauses(t(f"by_{manager}"), shortfall, error), percent)

    if not advice.projector.plan.at_beta:
        return
    detail = t("beta_goal", percent=100 * rule.goal_probability)
    if rule.limit_goal_year:
        detail += t("beta_limit_goal", year=rule.limit_goal_year)
    beta = advice.largest_beta
    if advice.evaluation:
        known = t(f"beta_of_{advice.manager}", beta=_beta(beta, advice, t))
        detail = t.clauses(detail, known)
        beta = advice.evaluation.largest_beta["shortcut"]
    detail = t.clauses(detail, _error(errors["largest_beta"], t))
    yield Row("largest_beta", t("largest_beta"), _beta(beta, advice, t), detail, beta)


def ssb_interval(advice: Advice, t: Words) -> str:
    """Return the 90% interval of the last year's SSB in words, or nothing for a point estimate."""
    if advice.fit.n_draws == 1:
        return ""
    now = advice.summary[advice.summary["quantity"] == "ssb_tonnes"].iloc[-1]
    count = supported(now["p05"], now["p95"])
    return t("interval", low=figures(now["p05"], count), high=figures(now["p95"], count))


def _level(advice: Advice, name: str, t: Words) -> str:
    """Return the SSB target or limit in tonnes. It is called adopted only if the model file states it."""
    level = getattr(advice.thresholds, name)
    quantity = dict(zip(Thresholds._fields, THRESHOLD_QUANTITIES, strict=True))[name]
    is_adopted = advice.reference_points.set_index("quantity")["adopted"].get(quantity) == level
    return t("level_adopted" if is_adopted else "level_estimated", name=t(name), level=tonnes(level, t))


def _status(advice: Advice, t: Words) -> Iterator[Row]:
    status = advice.status
    uncertain = advice.fit.n_draws > 1
    ssb = status["ssb_tonnes"]
    detail = t.clauses(ssb_interval(advice, t), t("five_years", trend=t(status["ssb_trend"])))
    yield Row("ssb", t("ssb_of", year=status["year"]), tonnes(ssb, t), detail, ssb)

    for name in ("target", "limit"):
        if f"ssb_over_{name}" not in status:
            continue
        share = status[f"ssb_over_{name}"]
        level = _level(advice, name, t)
        odds = t("odds_above", chance=chance(status[f"prob_above_{name}_percent"], t)) if uncertain else ""
        yield Row(f"ssb_over_{name}", t(f"row_ssb_over_{name}"), ratio(share), t.clauses(level, odds), share)

    if "f_over_fmsy" in status:
        share = status["f_over_fmsy"]
        odds = (
            t("odds_overfishing", chance=chance(status["prob_overfishing_percent"], t)) if uncertain else ""
        )
        yield Row("f_over_fmsy", t("row_f_over_fmsy", year=status["year"]), ratio(share), odds, share)
    if "level" in status:
        yield Row("level", t("stock_level"), t(status["level"]), t("biomass_trend", trend=t(status["trend"])))


def _deterministic(result: Advice | Comparison, t: Words) -> Iterator[Row]:
    """Yield the deterministic method's ABC beside a posterior's, and the cause of any large difference."""
    advice = advice_in(result)
    other = result.deterministic
    if other is None:
        if advice.fit.method in ("bayesian", "mixture"):
            yield Row("deterministic_abc", t("deterministic_abc"), t("none"), t("other_cannot_run"))
        return
    catch = other.projector.abc
    detail = t("other_detail", method=t.method(other.fit), ssb=tonnes(other.status["ssb_tonnes"], t))
    if advice.p_star_catch is not None:
        percent = advice.projector.decision(("deterministic_abc", catch))["prob_overfishing_percent"].item()
        detail = t.clauses(detail, t("other_risk", chance=chance(percent, t)))
    yield Row("deterministic_abc", t("deterministic_abc"), tonnes(catch, t), detail, catch)
    if isinstance(result, Comparison) and advice.headline in result.explanations:
        cause = result.explanations[advice.headline].values["cause"]
        yield Row("explanation", t("why_they_differ"), "", t("mainly_because", cause=t.note(cause)))


def _verdict(fit: Fit, t: Words) -> Iterator[Row]:
    found = fit.convergence
    if not fit.converged:
        return
    if found.max_rhat is None:
        yield Row("fit", t("the_fit"), t("has_converged"), t.method(fit))
        return
    # Each bound is rounded outwards, so that it stays true.
    rhat = math.ceil(round(1000 * found.max_rhat, 6)) / 1000
    ess = math.floor(found.min_ess_bulk or 0)
    detail = t("fit_detail", rhat=rhat, ess=ess, divergences=found.divergences or 0)
    yield Row("fit", t("the_fit"), t("draft_standard" if found.draft else "has_converged"), detail)


def _warning(warned: Warned, t: Words) -> Row:
    return Row(warned.code, t("warning_label", code=warned.code), "", _in_short(warned, t), warning=True)


def _in_short(warned: Warned, t: Words) -> str:
    """Return a warning in one line: its short phrase if it has one, and else the first sentence of each part."""
    if t.has(f"warning_{warned.code}"):
        return t(f"warning_{warned.code}")
    text = warned.text
    parts = text.values["parts"] if isinstance(text, Message) and text.code == "sentences" else [text]
    return t.join(re.split(r"(?<=。)|(?<=\.) (?=[A-Z\[`])", t.note(part))[0] for part in parts)


def _index_rows(advice: IndexAdvice, t: Words) -> list[Row]:
    abc = advice.abc.iloc[0]
    rule = advice.model.settings.index_rule
    basis = t(
        "index_basis",
        multiplier=figures(abc["multiplier"]),
        years=rule.catch_years,
        catch=tonnes(abc["mean_catch_tonnes"], t),
    )
    level = advice.status["index_level_percent"]
    levels = t(
        "index_levels", target=100 * rule.target_level, limit=100 * rule.target_level * rule.limit_share
    )
    return [
        Row("abc", t("abc_for", year=abc["year"]), tonnes(abc["abc_tonnes"], t), basis, abc["abc_tonnes"]),
        Row("risk", t("its_risk"), t("not_known"), t("risk_needs_model")),
        Row("index_level", t("index_level_in", year=advice.status["year"]), f"{level:.0f}%", levels, level),
    ]
