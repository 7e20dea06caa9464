"""A model's parameters as data: what each means, and its prior."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

from ..errors import InputError, at_key, choices
from ..inputs.model import Model
from ..inputs.settings.priors import POSITIVE, Family, Prior, lognormal
from ..messages import message

# Error-free data would otherwise pull an estimated sd, and the sampler, into a funnel.
SD_FLOOR = 0.05


class Parameter(NamedTuple):
    meaning: str
    prior: Prior
    support: tuple[float, float] = POSITIVE
    family: Family | None = None  # set where the model needs this very family
    name: str = ""  # that of its field in `Priors`

    def remedy_for(self, prior: Prior) -> str | None:
        """Return what to do if a user's prior does not suit this parameter, or None if it does."""
        low, high = self.support
        within = low <= prior.support[0] and prior.support[1] <= high
        if within and self.family in (None, prior.distribution):
            return None
        if self.family:
            return message("prior_needs_family", family=self.family)
        return message("prior_needs_range", low=low, high=high, default=self.prior)


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The parameters that every life cycle has. Each adds its own."""

    typical_recruits: Parameter
    recruit_sd: Parameter
    f_start: Parameter = Parameter(message("prior_f_start"), lognormal(0.4, 1.5), family="lognormal")
    f_step_sd: Parameter = Parameter(message("prior_f_step_sd"), lognormal(0.2, 0.5))

    def by_name(self) -> dict[str, Parameter]:
        """Return the parameters that are switched on."""
        every = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: parameter for name, parameter in every.items() if parameter}

    def as_stated_in(self, model: Model) -> Self:
        """Return the parameters with their names, and with the model file's priors in place of the defaults."""
        table = {name: parameter._replace(name=name) for name, parameter in self.by_name().items()}
        for name, prior in model.settings.priors.items():
            place = at_key(f"priors.{name}")
            if name not in table:
                raise InputError.at(
                    model.origin, place, message("not_a_parameter"), choices(name, list(table))
                )
            if remedy := table[name].remedy_for(prior):
                raise InputError.at(model.origin, place, message("prior_unsuited", prior=prior), remedy)
            table[name] = table[name]._replace(prior=prior)
        return replace(self, **table)
