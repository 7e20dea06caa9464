"""The Bayesian model of an annual stock: that of a stock with ages, with only one."""

from ...inputs.model import Model
from ...messages import message
from ..ages.model import AgeModel


class AnnualModel(AgeModel):
    def assumptions(self, model: Model) -> list[str]:
        if "mean_f" in model.settings.priors:
            return [message("assumes_stated_f")]
        return [message("assumes_stated_catchability")]
