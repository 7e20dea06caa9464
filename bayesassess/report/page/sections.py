"""The sections of a stock's report, in the order of FRA's own."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping

import pandas as pd
from matplotlib.axes import Axes

from ...advice.comparison import Comparison
from ...advice.evaluation import Evaluation
from ...advice.result import Advice
from ...advice.rules.index_rule import IndexAdvice
from ...diagnostics.diagnose import Diagnostics
from ...draws import has_curve
from ..figures import curves, cycles, fits, outlook, past, risk, series
from ..tables import (
    PROBABILITIES,
    breakdown_table,
    knowledge,
    measures_caption,
    measures_table,
    projected_quantities,
)
from ..terminal import diagnostics_lines
from ..text import Result, advice_in, breakdown_caption
from .parts import Image, Maker, Part, Sheet

MOST_SERIES = 12  # of fitted series to draw
DIAGNOSTIC_TABLES = (
    "mohns_rho",
    "mase",
    "leave_one_out",
    "mortality",
    "residual_autocorrelation",
    "predictive_checks",
    "prior_posterior",
    "prior_sensitivity",
    "prior_advice",
    "curves",
    "curve_residual_tests",
    "self_test",
)


def shown_series(result: Result, make: Maker, compared: bool) -> Iterator[Image]:
    for entry in make.fit.model.settings.series:
        if bool(entry.compare_with) == compared:
            yield make.image(make.t.name(entry.title), series.series, result, entry.title)


class Sections:
    def __init__(self, result: Advice | Comparison, tables: Mapping[str, pd.DataFrame], make: Maker) -> None:
        self.result, self.advice, self.tables, self.make, self.t = (
            result,
            advice_in(result),
            tables,
            make,
            make.t,
        )
        self.draws = self.advice.fit.draws
        self.grouped = self.draws["numbers"].shape[-1] > 1

    def image(self, key: str, draw: Callable[..., Axes], *args: object) -> Image:
        return self.make.image(self.t(f"f_{key}"), draw, self.result, *args)

    def stored(self, *names: str) -> Iterator[Sheet]:
        return (
            self.make.table(self.t(f"t_{name}"), name, self.tables[name])
            for name in names
            if name in self.tables
        )

    def summary(self) -> Part:
        return Part("summary", [self.image("decision", risk.decision)])

    def fishery(self) -> Part:
        part = Part("fishery", [self.image("catch", past.history, "catch_tonnes")])
        if self.grouped:
            part.items.append(self.image("catch_by_group", series.stacked, "catch_tonnes"))
        part.items += shown_series(self.result, self.make, compared=False)
        return part

    def status(self) -> Part:
        names = ("ssb_tonnes", "recruits_thousands", "mean_F", "exploitation_percent")
        part = Part(
            "status",
            [*self.stored("recent_summary"), *(self.image(name, past.history, name) for name in names)],
        )
        part.items.append(
            self.image("biomass", series.stacked if self.grouped else past.history, "biomass_tonnes")
        )
        if "prob_kobe_green_percent" in self.advice.status:
            part.items.append(self.image("kobe", outlook.kobe))
        if "level" in self.advice.status or "prob_kobe_green_percent" not in self.advice.status:
            part.items.append(self.image("f_against_biomass", past.f_against_biomass))
        if (cases := self.tables.get("m_sensitivity")) is not None:
            own = cases.query("quantity == 'ssb_tonnes' and method == @self.advice.fit.method").pivot_table(
                "estimate", "year", "case", sort=False
            )
            part.items.append(
                self.make.image(self.t("f_m_sensitivity"), series.lines, self.advice.fit, own, "ssb_tonnes")
            )
        part.items += [
            *shown_series(self.result, self.make, compared=True),
            *self.stored("hatchery", "ices_summary"),
        ]
        return part

    def reference(self) -> Part:
        advice, part = self.advice, Part("reference")
        points = self.result.reference_points.dropna(subset=["adopted", "estimate"], how="all")
        if len(points):
            part.items.append(self.make.table(self.t("t_reference_points"), "reference_points", points))
        reference_f = advice.reference_f[~advice.reference_f["reference"].str.contains("rps")]
        part.items += [
            self.make.table(self.t("t_reference_f"), "reference_f", reference_f),
            *self.stored("ices_reference_points", "recovery"),
        ]
        part.items.append(self.image("per_recruit", outlook.per_recruit))
        if has_curve(self.draws):
            part.items.append(self.image("stock_recruit", curves.stock_recruit))
        if (candidates := self.tables.get("stock_recruit")) is not None:
            part.items.append(self.image("candidate_curves", curves.candidate_curves, candidates))
        if "recruit_levels" in self.tables:
            part.items.append(self.image("recruit_levels", curves.recruit_levels))
        if "recovery_paths" in self.tables:
            part.items += [self.image(f"recovery_{f}", cycles.recovery, f) for f in ("f_msy", "no_fishing")]
        if "equilibrium" in self.tables:
            part.items += [
                self.image("yield_curve", outlook.yield_curve),
                self.image("equilibrium", series.equilibrium),
            ]
        if "rule_as_catch" in self.tables:
            part.items += [
                self.image("harvest_rule", outlook.harvest_rule),
                self.image("rule_as_catch", risk.rule_as_catch),
            ]
        return part

    def _projected(
        self, name: str, table: Callable[[str], pd.DataFrame], knows: str, quantities: Iterable[str]
    ) -> Iterator[Sheet]:
        for quantity in quantities:
            yield self.make.grid(
                f"{self.t(f't_{quantity}')} · {knows}",
                f"{name}_{quantity}",
                table(quantity),
                quantity in PROBABILITIES,
            )

    def projections(self) -> Part:
        advice, t, make, knows = self.advice, self.t, self.make, knowledge(self.advice, self.t)
        decided, quantities = (
            self.result.decision.query("label != 'grid'").drop_duplicates("catch_tonnes"),
            projected_quantities(advice),
        )
        part = Part(
            "projections",
            [
                *self.stored("catch_scenarios"),
                make.table(
                    t("t_decision", year=decided["ssb_year"].iloc[0]), "decision", decided.iloc[:, :6]
                ),
            ],
        )
        if advice.evaluation:
            part.items += self._projected(
                "evaluation",
                advice.evaluation.table,
                t("assuming_shortcut"),
                (q for q in quantities if q != "ban"),
            )
        part.items += [
            make.image(f"{t(f'f_future_{name}')} · {knows}", outlook.projection, self.result, name)
            for name in ("ssb", "catch", "exploitation", "biomass")
        ]
        part.items += [
            make.image(
                f"{t('f_future_catch')} ({t.name(sex)}) · {knows}",
                outlook.projection,
                self.result,
                f"catch_{sex}",
            )
            for sex in advice._prospect.future.sexes
        ]
        if (regressed := self.tables.get("catch_regression")) is not None:
            part.items += [
                self.image("catch_regression", cycles.catch_regression, name)
                for name in regressed["category"].unique()
            ]
        part.items += self._projected("projection", advice.table, knows, quantities)
        abc = advice.abc.filter(
            regex=r"^(year|scenario|level|beta|abc_.*|f_over_f_current|exploitation_percent|mean_F)$"
        )
        risks = advice.risk.drop(columns=["beta", "level", "first_year_above_ban"]).assign(
            scenario=advice.table().index
        )
        part.items += [
            make.table(f"{t('t_abc')} · {knows}", "abc", abc),
            make.table(f"{t('t_risk')} · {knows}", "risk", risks),
        ]
        part.items += self.stored("abc_reevaluation")
        return part

    def comparison(self) -> Part:
        if not isinstance(self.result, Comparison):
            return Part("comparison")
        t, other = self.t, self.result.deterministic
        part = Part(
            "comparison",
            [
                self.make.table(
                    breakdown_caption(self.result, t), "breakdown", breakdown_table(self.result, t)
                )
            ],
        )
        if other.goal in projected_quantities(other):
            part.items += self._projected(
                "deterministic", other.table, f"{t.method(other.fit)} · {knowledge(other, t)}", [other.goal]
            )
        part.items.append(self.image("breakdown", outlook.breakdown))
        part.points = [
            f"{t.method(other.fit)}: {t.note(note)}"
            for note in (*other.fit.notes, *other.notes)
            if note not in self.advice.notes
        ]
        return part

    def diagnostics(self, found: Diagnostics | None) -> Part:
        draws, t, part = self.draws, self.t, Part("diagnostics")
        names = (
            draws["stage"].values
            if "survey_sd" in draws
            else draws["series"].values
            if "series" in draws.coords
            else ()
        )
        for name in map(str, names[:MOST_SERIES]):
            part.items.append(
                self.make.image(t("f_index_fit", name=t.name(name)), fits.index_fit, self.result, name)
            )
            if (
                "exponent" in draws
                and len(names) <= MOST_SERIES // 2
                and ((draws["exponent"].sel(series=name) != 1).any() or len(names) == 1)
            ):
                part.items.append(
                    self.make.image(
                        t("f_index_power", name=t.name(name)), fits.index_power, self.result, name
                    )
                )
        if "composition_sd" in draws or "survey_sd" in draws:
            part.items.append(self.image("residuals", fits.composition_residuals))
        if (ridge := self.tables.get("ridge")) is not None:
            part.items.append(
                self.make.image(
                    t("f_ridge"),
                    series.lines,
                    self.advice.fit,
                    ridge.set_index("ridge")[["mohns_rho"]],
                    "mohns_rho",
                    "ridge",
                )
            )
        if (cohorts := self.tables.get("cohort_model")) is not None:
            part.items += [
                self.image("cohort_model", cycles.cohort_model, stage)
                for stage in (None, *filter(None, cohorts["stage"].unique()))
            ]
            part.items += self.stored("cohort_model_parameters")
        return Part(part.key, part.items + self.checks(found), diagnostics_lines(found, t)) if found else part

    def checks(self, found: Diagnostics) -> list[Image | Sheet]:
        t, tables = self.t, found.tables
        shown = {name: tables[name] for name in DIAGNOSTIC_TABLES if name in tables}
        for name in {"leave_one_out", "mortality"} & set(shown):
            shown[name] = shown[name].query("quantity == 'ssb_tonnes'").drop(columns="quantity")
        shown["refits"] = tables["refits"].query("converged == False")
        items: list[Image | Sheet] = [
            self.make.table(t(f"d_{name}"), name, table) for name, table in shown.items() if len(table)
        ]
        for method in tables["retrospective"]["method"].unique() if "retrospective" in tables else ():
            items += [
                self.make.image(t("f_retrospective"), fits.retrospective, found, name, method)
                for name in ("ssb_tonnes", "recruits_thousands")
            ]
        if "curve_residuals" in tables:
            items += [
                self.make.image(t(f"f_curve_{view}"), curves.curve_fit, found, view) for view in curves.VIEWS
            ]
        return items

    def at_age(self) -> Part:
        rows, part = self.tables["at_age"], Part("at_age")
        if self.grouped:
            part.items += [self.image(f"{name}_by_group", past.at_age, name) for name in ("numbers", "F")]
            for name in ("numbers_thousands", "F", "catch_tonnes", "biomass_tonnes"):
                table = rows[rows["quantity"] == name].pivot_table(
                    "estimate", "year", rows.columns[1], sort=False
                )
                table = table.rename(columns="age {}".format) if rows.columns[1] == "age" else table
                part.items.append(self.make.grid(self.t("t_by_group", name=self.t(name)), name, table))
        part.items += self.stored("future_biology")
        return part

    def all(self, found: Diagnostics | None) -> list[Part]:
        main = (self.summary, self.fishery, self.status, self.reference, self.projections, self.comparison)
        return [*(section() for section in main), self.diagnostics(found), self.at_age()]


def index_sections(advice: IndexAdvice, make: Maker) -> list[Part]:
    t, fit, table = make.t, advice.fit, advice.tables["summary"].pivot_table("estimate", "year", "quantity")
    levels = table[["index"]].assign(target=advice.status["target_index"], limit=advice.status["limit_index"])
    catch = make.image(t("f_landings"), series.lines, fit, table[["catch_tonnes"]], "catch_tonnes")
    return [
        Part("summary", [make.image(t("f_index_rule"), risk.index_rule, advice)]),
        Part("fishery", [catch, *shown_series(advice, make, compared=False)]),
        Part(
            "status",
            [
                make.image(t("f_index_levels"), series.lines, fit, levels, "index"),
                make.table(t("t_abc"), "abc", advice.abc),
            ],
        ),
    ]


def evaluation_sections(evaluation: Evaluation, make: Maker) -> list[Part]:
    t = make.t
    caption = measures_caption(evaluation, t)
    part = Part(
        "evaluation",
        [
            make.image(t("f_trade_off"), risk.trade_off, evaluation),
            make.table(caption, "measures", measures_table(evaluation)),
        ],
    )
    part.points = [
        t("t_no_manager", manager=t.name(name), reason=t.note(why))
        for name, why in evaluation.skipped.items()
    ]
    for manager, quantity in itertools.product(
        evaluation.projection["manager"].unique(), ("target", "limit", "catch")
    ):
        if (table := evaluation.table(quantity, manager)).notna().any(axis=None):
            part.items.append(
                make.grid(
                    f"{t(f't_{quantity}')} · {t.name(manager)}", quantity, table, quantity in PROBABILITIES
                )
            )
    return [part]
