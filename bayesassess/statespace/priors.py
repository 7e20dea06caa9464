"""The parameters of a model, and their priors."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ..errors import InputError, choices
from ..inputs.model import Model
from ..inputs.settings.priors import POSITIVE, Family, Prior, lognormal


class Parameter(NamedTuple):
    meaning: str
    prior: Prior
    support: tuple[float, float] = POSITIVE
    family: Family | None = None  # set where the model needs this very family
    name: str = ""  # that of its field in `Priors`


@dataclass(frozen=True, kw_only=True)
class Priors:
    """A life cycle adds its own. One that is None switches its part of the model off."""

    typical_recruits: Parameter
    recruit_sd: Parameter
    f_start: Parameter = Parameter("overall F in the first year", lognormal(0.4, 1.5), family="lognormal")
    f_step_sd: Parameter = Parameter("yearly change in log overall F", lognormal(0.2, 0.5))

    def by_name(self) -> dict[str, Parameter]:
        return {name: parameter for name, parameter in vars(self).items() if parameter}

    def as_stated_in(self, model: Model) -> Self:
        """Named, and with the model file's priors in place of the defaults."""
        table = {name: parameter._replace(name=name) for name, parameter in self.by_name().items()}
        for name, prior in model.settings.priors.items():
            place = f"key priors.{name}"
            if name not in table:
                raise InputError.at(
                    model.origin, place, "not a parameter of this model", choices(name, list(table))
                )
            _, default, (low, high), family, _ = table[name]
            if prior.support[0] < low or prior.support[1] > high or family not in (None, prior.distribution):
                remedy = (
                    f"Use a {family} one"
                    if family
                    else f"Keep it between {low:g} and {high:g}, as {default} does"
                )
                raise InputError.at(model.origin, place, f"a {prior} prior does not suit it", remedy)
            table[name] = table[name]._replace(prior=prior)
        return replace(self, **table)


def where(
    needed: object,
    meaning: str,
    prior: Prior,
    support: tuple[float, float] = POSITIVE,
    family: Family | None = None,
) -> Parameter | None:
    """A parameter that only some models have."""
    return Parameter(meaning, prior, support, family) if needed else None


# Error-free data would otherwise pull an estimated sd, and the sampler, into a funnel.
SD_FLOOR = 0.05
