"""The Bayesian model of an annual stock: that of a stock with ages, with only one."""

from ...inputs.model import Model
from ..ages.model import AgeModel


class AnnualModel(AgeModel):
    def assumptions(self, model: Model) -> list[str]:
        stated = "F (priors.mean_f)" if "mean_f" in model.settings.priors else "catchability"
        return [
            f"The data barely identify the stock's absolute size. It rests on the stated prior on {stated}."
        ]
