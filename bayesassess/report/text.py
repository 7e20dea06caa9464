"""Results in plain sentences, for the terminal and the top of the report."""

from ..advice.comparison import Comparison
from ..advice.result import Advice
from ..fit import Fit
from .tables import breakdown_table, number, readable
from .words import Words


def _fit_sentences(fit: Fit, t: Words) -> list[str]:
    found = fit.convergence
    if found.problems:
        sentence = t("says_unconverged", problems="; ".join(found.problems))
    elif found.max_rhat:
        sentence = t("says_converged", rhat=f"{found.max_rhat:.3f}", ess=f"{found.min_ess_bulk:,.0f}")
    else:
        sentence = t("says_solved", method=t.method(fit))
    marks = {"says_draft": fit.draft, "says_simulated": fit.model.settings.simulated}
    return [sentence, *(t(key) for key, applies in marks.items() if applies)]


def _status_sentences(advice: Advice, t: Words) -> list[str]:
    status, uncertain = advice.status, advice.fit.n_draws > 1
    now = advice.summary.query("quantity == 'ssb_tonnes'").iloc[-1]
    interval = t("says_interval", low=number(now["p05"]), high=number(now["p95"])) if uncertain else ""
    said = [t("says_ssb", year=status["year"], ssb=number(now["estimate"]), interval=interval)]
    for name in ("target", "limit"):
        if f"ssb_over_{name}" in status:
            level = number(getattr(advice.thresholds, name))
            said.append(
                t("says_ratio", ratio=f"{status[f'ssb_over_{name}']:.2f}", name=t(name).lower(), level=level)
            )
            said += (
                [t("says_chance", percent=f"{status[f'prob_above_{name}_percent']:.0f}")] if uncertain else []
            )
    if "f_over_fmsy" in status:
        said.append(t("says_f", ratio=f"{status['f_over_fmsy']:.2f}"))
        said += (
            [t("says_overfishing", percent=f"{status['prob_overfishing_percent']:.0f}")] if uncertain else []
        )
    if "level" in status:
        said.append(t("says_level", level=t(status["level"])))
    return [*said, t("says_trend", trend=t(status["trend"]))]


def _abc_sentences(advice: Advice, t: Words) -> list[str]:
    first, rule = advice.abc.iloc[0], advice.model.settings.harvest_rule
    if advice.model.settings.abc_rule:
        target, limit = map(number, advice.abc["abc_tonnes"][:2])
        return [
            t("says_abc_levels", scenario=first["scenario"], year=first["year"], target=target, limit=limit)
        ]
    beta = advice.largest_beta
    key = "says_no_beta" if beta is None else "says_beta_top" if beta >= max(rule.betas) else "says_beta"
    return [
        t("says_abc", year=first["year"], abc=number(first["abc_tonnes"]), scenario=advice.headline),
        t(key, year=advice.goal_year, percent=f"{100 * rule.goal_probability:g}", beta=f"{beta or 0:g}"),
    ]


def paragraphs(advice: Advice, t: Words) -> list[str]:
    """Status, ABC and convergence. A fit that cannot be trusted says so first."""
    parts = [_status_sentences(advice, t), _abc_sentences(advice, t)]
    parts.insert(0 if advice.fit.cautions else 2, _fit_sentences(advice.fit, t))
    return [(" " if t.lang == "en" else "").join(sentences) for sentences in parts]


def all_notes(advice: Advice) -> list[str]:
    return [*advice.model.notes, *advice.fit.notes, *advice.notes]


def advice_text(advice: Advice) -> str:
    t = Words()
    table = advice.table(advice.goal).rename_axis(index=None, columns=None)
    parts = [advice.model.name, *paragraphs(advice, t)]
    if table.notna().any(axis=None):
        parts.append(t(f"t_{advice.goal}") + "\n" + table.to_string(float_format="{:.0f}".format))
    if len(advice.abc) > 1:
        parts.append(
            readable(advice.abc[["year", "scenario", "level", "abc_tonnes"]], t).to_string(index=False)
        )
    return "\n\n".join(filter(None, [*parts, "\n".join(f"Note: {note}" for note in all_notes(advice))]))


def breakdown_caption(comparison: Comparison, t: Words) -> str:
    caption = t("t_breakdown", scenario=comparison.scenario, year=comparison.posterior.goal_year)
    return " · ".join([caption, *map(t, comparison.posterior.fit.cautions)])


def comparison_text(comparison: Comparison) -> str:
    t = Words()
    table = breakdown_table(comparison, t).iloc[:, :-3].to_string(index=False)
    return "\n".join([breakdown_caption(comparison, t), table])
