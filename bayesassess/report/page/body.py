"""The body of a stock's report: what a meeting reads, with each figure under a sentence about this stock."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ...draws import has_curve
from ..figures import curves, outlook, past, reference, risk, series
from ..quoted import quoted_knowledge, quoted_table
from ..tables import PROBABILITIES, abc_table
from ..text import advice_in, differences
from ..words import Words
from . import leads
from .parts import Image, Maker, Part, Sheet


@dataclass
class Material:
    """What the sections of one stock's report are made from. `tables` are its CSV files, by name."""

    result: Advice | Comparison
    tables: Mapping[str, pd.DataFrame]
    make: Maker

    @property
    def advice(self) -> Advice:
        return advice_in(self.result)

    @property
    def t(self) -> Words:
        return self.make.t

    @property
    def has_groups(self) -> bool:
        """Whether the stock has more than one age or stage."""
        return self.advice.fit.draws["numbers"].shape[-1] > 1

    @property
    def has_kobe(self) -> bool:
        return "prob_kobe_green_percent" in self.advice.status

    @property
    def rests_on_curve(self) -> bool:
        """Whether the advice follows from the recruitment curve, as it does under the harvest control rule."""
        return self.advice.rule == "harvest_control" and has_curve(self.advice.fit.draws)

    def image(self, key: str, draw: Callable[..., Axes], *args: object, lead: str = "") -> Image:
        """Return a figure of the result, under the caption `f_` + `key`."""
        return self.make.image(self.t(f"f_{key}"), draw, self.result, *args)._replace(lead=lead)

    def history(self, quantity: str, lead: str = "") -> Image:
        return self.image(quantity, past.history, quantity, lead=lead)

    def biomass(self, lead: str = "") -> Image:
        draw = series.stacked if self.has_groups else past.history
        return self.image("biomass", draw, "biomass_tonnes", lead=lead)

    def stored(self, *names: str) -> Iterator[Sheet]:
        """Yield those of these tables that the result has, each under the caption `t_` + its name."""
        for name in names:
            if name in self.tables:
                yield self.make.table(self.t(f"t_{name}"), name, self.tables[name])


def _summary(material: Material) -> Part:
    advice = material.advice
    quoted = quoted_table(advice, material.t)
    name = f"{quoted.file}_{quoted.quantity}"
    sheet = material.make.grid(quoted.caption, name, quoted.table, quoted.quantity in PROBABILITIES)
    return Part("summary", [sheet._replace(lead=quoted.reason, chosen=material.t.name(advice.headline))])


def _status(material: Material) -> Part:
    advice = material.advice
    t = material.t
    part = Part("status", [material.history("ssb_tonnes", leads.ssb(advice, t))])
    if material.has_kobe:
        part.items.append(material.image("kobe", reference.kobe, lead=leads.kobe(advice, t)))
    else:
        part.items.append(material.history("mean_F", leads.mean_f(advice, t)))
    part.items.append(material.history("recruits_thousands", leads.recruits(advice, t)))
    if material.rests_on_curve:
        lead = leads.stock_recruit(advice, t)
        part.items.append(material.image("stock_recruit", curves.stock_recruit, lead=lead))
    else:
        part.items.append(material.biomass(leads.biomass(advice, t)))
    return part


def _projections(material: Material) -> Part:
    advice = material.advice
    t = material.t
    part = Part("projections", [*material.stored("catch_scenarios")])
    if len(advice.abc) > 1:
        part.items.append(material.make.table(t("t_abc"), "abc", abc_table(advice)))
    part.items.append(material.history("catch_tonnes", leads.catch(advice.fit, t)))
    part.items.append(material.image("decision", risk.decision, lead=leads.decision(advice, t)))

    draw = partial(outlook.projection, manager="shortcut") if advice.evaluation else outlook.projection
    for quantity in ("ssb", "catch"):
        caption = t.clauses(t(f"f_future_{quantity}"), quoted_knowledge(advice, t))
        image = material.make.image(caption, draw, material.result, quantity)
        part.items.append(image._replace(lead=leads.future(advice, quantity, t)))
    return part


def _other_m(material: Material) -> Part:
    table = material.tables.get("advice_by_m")
    if table is None:
        return Part("other_m")
    if table["converged"].all():
        table = table.drop(columns="converged")
    caption = material.t("t_advice_by_m", year=material.advice.goal_year)
    return Part("other_m", [material.make.table(caption, "advice_by_m", table)])


def body(material: Material) -> list[Part]:
    """Return the sections that are always open."""
    explained = Part("differences", points=[material.t.note(text) for text in differences(material.result)])
    return [_summary(material), _status(material), _projections(material), explained, _other_m(material)]
