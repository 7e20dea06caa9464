"""What a figure needs of its arguments, and the refusal when it is not given that."""

from collections.abc import Iterable

from ...advice.comparison import Comparison
from ...advice.result import Advice
from ...advice.rules.index_rule import IndexAdvice
from ...errors import InputError, require
from ...fit import Fit
from ...messages import message
from ..text import advice_in

Advised = Advice | Comparison
Drawn = Fit | Advice | Comparison


def need(condition: object, what: str) -> None:
    """Refuse to draw unless the condition holds. `what` is a message that names what is lacking."""
    if not condition:
        raise InputError.at("plot", "", message("figure_needs", what=what))


def one_of(given: str | None, allowed: Iterable[str]) -> str:
    """Return the name that was asked for, or the first of those allowed if none was."""
    names = list(allowed)
    need(given is None or given in names, message("figure_one_of", names=names))
    return names[0] if given is None else given


def fit_of(figure: str, result: Drawn) -> Fit:
    """Return the fit behind a result, for the figure of this name."""
    need(not isinstance(result, IndexAdvice), message("figure_population_model"))
    require(f"plot.{figure}", result, Fit, Advice, Comparison)
    fit = result if isinstance(result, Fit) else advice_in(result).fit
    need("numbers" in fit.draws, message("figure_population_model"))
    return fit


def advice_of(figure: str, result: Drawn) -> Advice:
    """Return the advice in a result, for the figure of this name. That of a comparison is the posterior's."""
    if isinstance(result, Fit):
        raise InputError.at("plot", "", message("figure_needs_advice"))
    need(not isinstance(result, IndexAdvice), message("figure_population_model"))
    require(f"plot.{figure}", result, Advice, Comparison)
    return advice_in(result)
