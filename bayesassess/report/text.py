"""Results in plain sentences, for the terminal, the workbook and the top of the report."""

from collections.abc import Iterator

from ..advice.comparison import Comparison
from ..advice.result import Advice
from ..advice.rules.index_rule import IndexAdvice
from ..fit import Fit
from .digits import chance, figures, supported
from .words import Words

Result = Advice | Comparison | IndexAdvice


def advice_in(result: Advice | Comparison) -> Advice:
    return result.posterior if isinstance(result, Comparison) else result


def fit_in(result: Result) -> Fit:
    return result.posterior.fit if isinstance(result, Comparison) else result.fit


def fit_sentences(fit: Fit, t: Words) -> list[str]:
    found = fit.convergence
    if found.problems:
        sentence = t("says_unconverged", problems=t.note("; ".join(found.problems)))
    elif found.max_rhat:
        key = "says_draft_standard" if found.draft else "says_converged"
        sentence = t(key, rhat=f"{found.max_rhat:.3f}", ess=figures(found.min_ess_bulk or 0, 2))
    else:
        sentence = t("says_solved", method=t.method(fit))
    marks = {"says_draft": fit.draft, "says_simulated": fit.model.settings.simulated}
    return [sentence, *(t(key) for key, applies in marks.items() if applies)]


def _status_sentences(advice: Advice, t: Words) -> Iterator[str]:
    status, uncertain = advice.status, advice.fit.n_draws > 1
    now = advice.summary.query("quantity == 'ssb_tonnes'").iloc[-1]
    ssb, low, high = (figures(now[k], supported(now["p05"], now["p95"])) for k in ("estimate", "p05", "p95"))
    yield t(
        "says_ssb",
        year=status["year"],
        ssb=ssb,
        interval=t("says_interval", low=low, high=high) if uncertain else "",
    )
    for name in ("target", "limit"):
        if f"ssb_over_{name}" in status:
            odds = (
                t("says_odds_above", chance=chance(status[f"prob_above_{name}_percent"], t))
                if uncertain
                else ""
            )
            level = figures(getattr(advice.thresholds, name))
            yield t(
                "says_ratio",
                ratio=figures(status[f"ssb_over_{name}"], 2),
                name=t(f"the_{name}"),
                level=level,
                odds=odds,
            )
    if "f_over_fmsy" in status:
        odds = t("says_odds_above", chance=chance(status["prob_overfishing_percent"], t)) if uncertain else ""
        yield t("says_f", ratio=figures(status["f_over_fmsy"], 2), odds=odds)
    if "level" in status:
        yield t("says_level", level=t(status["level"]))
        yield t("says_trend", trend=t(status["trend"]))
    else:
        yield t("says_ssb_trend", trend=t(status["ssb_trend"]))


def beta_text(beta: float | None, fit: Fit, t: Words) -> str:
    if beta is None:
        return t("none")
    return (
        t("at_least", value=f"{beta:g}")
        if beta >= max(fit.model.settings.harvest_rule.betas)
        else f"{beta:g}"
    )


def _catch_sentences(advice: Advice, t: Words) -> Iterator[str]:
    rule, decided = advice.model.settings.harvest_rule, advice.decision.iloc[0]
    stated = {
        "year": decided["year"],
        "abc": figures(decided["catch_tonnes"]),
        "scenario": t.name(advice.headline),
    }
    yield t(
        "says_abc",
        **stated,
        target=figures(advice.abc["abc_tonnes"].iloc[0]),
        basis=t.name(advice.abc["scenario"].iloc[0]),
    )
    if rule.reserve:
        yield t("says_reserve", catch=figures(decided["catch_tonnes"] * (1 - rule.reserve)))
    if advice.p_star_catch is not None and advice.trajectories.sizes["replicate"] > 1:
        key = "says_risk" if advice.fit.n_draws > 1 else "says_risk_of_point"
        yield t(
            key,
            chance=chance(decided["prob_overfishing_percent"], t),
            risk=f"{100 * rule.p_star:g}",
            catch=figures(advice.p_star_catch),
        )
    if advice._prospect.plan.at_beta:
        goal = t("says_goal", year=advice.goal_year, percent=f"{100 * rule.goal_probability:g}")
        goal += t("says_limit_goal", year=rule.limit_goal_year) if rule.limit_goal_year else ""
        betas = {
            advice._prospect.convention.name: advice.largest_beta,
            **(advice.evaluation.largest_beta if advice.evaluation else {}),
        }
        each = (
            t(f"beta_of_{manager}", beta=beta_text(beta, advice.fit, t)) for manager, beta in betas.items()
        )
        yield t("says_beta", goal=goal, betas=t("and").join(each))
    if 0 < advice.unseen_share <= 0.5:  # more than that is a warning
        yield t("says_unseen", percent=f"{max(100 * advice.unseen_share, 1):.0f}")


def _comparison_sentences(comparison: Comparison, t: Words) -> Iterator[str]:
    ours, theirs = comparison.posterior, comparison.deterministic
    row = comparison.decision.query("label == 'deterministic_abc'").iloc[0]
    difference = 100 * (ours.status["ssb_tonnes"] / theirs.status["ssb_tonnes"] - 1)
    gap = t(
        "same" if abs(difference) < 1 else "higher" if difference > 0 else "lower",
        percent=f"{abs(difference):.0f}",
    )
    yield t(
        "says_other",
        method=t.method(theirs.fit),
        ssb=figures(theirs.status["ssb_tonnes"]),
        abc=figures(row["catch_tonnes"]),
        gap=gap,
    )
    if ours.p_star_catch is not None:
        yield t("says_other_risk", chance=chance(row["prob_overfishing_percent"], t))


def _index_answers(advice: IndexAdvice, t: Words) -> dict[str, str]:
    status, abc, rule = advice.status, advice.abc.iloc[0], advice.model.settings.index_rule
    levels = {
        "level": status["index_level_percent"],
        "target": 100 * rule.target_level,
        "limit": 100 * rule.target_level * rule.limit_share,
    }
    amounts = {name: figures(abc[name]) for name in ("abc_tonnes", "multiplier", "mean_catch_tonnes")}
    return {
        "q_status": t(
            "says_index_level",
            year=status["year"],
            **{name: f"{value:.0f}" for name, value in levels.items()},
        ),
        "q_catch": t("says_index_abc", year=abc["year"], years=rule.catch_years, **amounts),
    }


def answers(result: Result, t: Words) -> dict[str, str]:
    """By the phrase of each question that a meeting asks. A fit that cannot be trusted says so first."""
    fit = fit_in(result)
    if isinstance(result, IndexAdvice):
        found = _index_answers(result, t)
    else:
        advice = advice_in(result)
        found = {
            "q_status": t.join(_status_sentences(advice, t)),
            "q_catch": t.join(_catch_sentences(advice, t)),
        }
        if isinstance(result, Comparison):
            found["q_other"] = t.join(_comparison_sentences(result, t))
    trust = {"q_fit": t.join(fit_sentences(fit, t))}
    return trust | found if fit.cautions else found | trust


def all_notes(result: Result) -> list[str]:
    advice = result.posterior if isinstance(result, Comparison) else result
    return list(dict.fromkeys([*advice.model.notes, *advice.fit.notes, *advice.notes]))


def breakdown_caption(comparison: Comparison, t: Words) -> str:
    caption = t("t_breakdown", scenario=t.name(comparison.scenario), year=comparison.posterior.goal_year)
    return " · ".join([caption, *map(t, comparison.posterior.fit.cautions)])
