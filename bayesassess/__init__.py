"""Bayesian fish stock assessment and catch advice, beside a faithful VPA.

Examples
--------
>>> import bayesassess as ba
>>> fit = ba.sample(ba.load_model("spanish_mackerel"), progress=False)
>>> int(ba.advise(fit).abc["year"].item())
2026
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import plot, samples
    from .advice.advise import advise
    from .advice.closed_loop import evaluate
    from .advice.comparison import compare
    from .advice.mixture import mix
    from .advice.reference.curve_table import curve_table
    from .advice.result import Advice
    from .bridging.result import Bridge
    from .deterministic.estimate import fit_deterministic
    from .diagnostics.diagnose import diagnose
    from .errors import InputError
    from .fit import Fit
    from .inputs.model import Model
    from .loading import load_fit, load_model
    from .posterior import build_pymc, sample
    from .report.results import write_results
    from .statespace.interface import prior_table
    from .storage import save_fit
    from .workflow import bridge

# Imported on first use, so that `--help` and `check` start at once.
_HOMES = {
    "Advice": "advice.result",
    "Bridge": "bridging.result",
    "Fit": "fit",
    "InputError": "errors",
    "Model": "inputs.model",
    "advise": "advice.advise",
    "bridge": "workflow",
    "build_pymc": "posterior",
    "compare": "advice.comparison",
    "curve_table": "advice.reference.curve_table",
    "diagnose": "diagnostics.diagnose",
    "evaluate": "advice.closed_loop",
    "fit_deterministic": "deterministic.estimate",
    "load_fit": "loading",
    "load_model": "loading",
    "mix": "advice.mixture",
    "prior_table": "statespace.interface",
    "sample": "posterior",
    "save_fit": "storage",
    "write_results": "report.results",
}
__all__ = [
    "Advice",
    "Bridge",
    "Fit",
    "InputError",
    "Model",
    "advise",
    "bridge",
    "build_pymc",
    "compare",
    "curve_table",
    "diagnose",
    "evaluate",
    "fit_deterministic",
    "load_fit",
    "load_model",
    "mix",
    "plot",
    "prior_table",
    "sample",
    "samples",
    "save_fit",
    "write_results",
]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
    if name in __all__:
        return importlib.import_module(f".{name}", __name__)
    if name == "__version__":
        from importlib.metadata import version

        return version("bayesassess")
    raise AttributeError(f"module 'bayesassess' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
