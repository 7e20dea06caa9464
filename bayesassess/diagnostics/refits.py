"""Run many fits on an executor, and keep each on disk so that an interrupted job resumes."""

import sys
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import pandas as pd

from ..deterministic.estimate import fit_deterministic
from ..digests import code_digest, fingerprint
from ..errors import InputError
from ..fit import Fit, thin
from ..inputs.model import Model
from ..messages import message, worded
from ..posterior import sample
from ..statespace.interface import parameters
from ..storage import read_fit, save_fit
from .executors import executor_for as executor_for
from .executors import other_code_on_worker

Method = Literal["bayesian", "deterministic"]
REFIT_DRAWS = 2000
REFIT_CORES = 2  # so that the last refit of a batch leaves no core idle
_SAMPLER_COLUMNS = ("max_rhat", "min_ess_bulk", "divergences")


@dataclass(frozen=True)
class Failure:
    """A refit that gave no result."""

    reason: str
    converged = False


Refit = Fit | Failure


def _with_priors_in_use(model: Model) -> Model:
    """Return the model without the stated priors of parameters that it has lost, as with an index that is left out."""
    if not model.settings.priors:
        return model
    without_priors = replace(model, settings=model.settings.model_copy(update={"priors": {}}))
    # The prior on mean F is the one that a model has only when it is stated.
    names = {*parameters(without_priors), "mean_f"}
    priors = {name: prior for name, prior in model.settings.priors.items() if name in names}
    return replace(model, settings=model.settings.model_copy(update={"priors": priors}))


def fit_or_fail(model: Model, method: Method, seed: int, quick: bool) -> Refit:
    """Return a fit with only the draws that the checks need, or the reason why there is none."""
    try:
        if method == "deterministic":
            return fit_deterministic(model)
        fit = sample(_with_priors_in_use(model), seed, quick=quick, progress=False, cores=REFIT_CORES)
        return replace(fit, idata=None, draws=thin(fit.draws, REFIT_DRAWS))
    except InputError as error:
        return Failure(error.message)


def sample_on_worker(client_code: str, model: Model, seed: int, quick: bool) -> Refit:
    """Return one Bayesian refit. A worker may join a cluster at any time, so each task checks the worker's code."""
    if code_digest() != client_code:
        raise other_code_on_worker()
    return fit_or_fail(model, "bayesian", seed, quick)


@dataclass
class Refitter:
    """Fits each model once. A refit depends on its model and the seed alone, so any executor gives the same results."""

    executor: Executor
    seed: int
    quick: bool = False
    folder: Path | None = None
    progress: bool = True
    lang: str = "en"  # of the lines of progress
    done: dict[str, Refit] = field(default_factory=dict)  # by fingerprint
    log: dict[tuple[str, str], Refit] = field(default_factory=dict)  # by method and label

    def __call__[K](self, title: str, models: Mapping[K, Model], method: Method) -> dict[K, Refit]:
        """Return the refit of each model, under the same labels."""
        keys = {label: fingerprint(model, method, self.seed, self.quick) for label, model in models.items()}
        wanted = {}
        for label, model in models.items():
            if not self._saved(keys[label], model):
                wanted[keys[label]] = model
        if method == "deterministic":  # quicker than sending it anywhere
            for key, model in wanted.items():
                self.done[key] = fit_or_fail(model, method, self.seed, self.quick)
        else:
            self._sample(title, wanted, len(models))
        found = {label: self.done[key] for label, key in keys.items()}
        self.log |= {(method, f"{title} {label}"): refit for label, refit in found.items()}
        return found

    def _saved(self, key: str, model: Model) -> Refit | None:
        if key not in self.done and self.folder:
            with suppress(InputError):  # absent or damaged: fit it again
                stored = read_fit(self.folder / f"{key}.nc", {model.settings.life_cycle: model.life_cycle})
                self.done[key] = replace(stored, model=model)  # whose settings for advice may have changed
        return self.done.get(key)

    def _sample(self, title: str, wanted: dict[str, Model], total: int) -> None:
        futures = {
            self.executor.submit(sample_on_worker, code_digest(), model, self.seed, self.quick): key
            for key, model in wanted.items()
        }
        in_hand = total - len(wanted)
        self._say(message("refits_in_hand", title=title, count=in_hand, total=total))
        try:
            for count, future in enumerate(as_completed(futures), in_hand + 1):
                key = futures[future]
                refit = future.result()
                self.done[key] = refit
                if self.folder and isinstance(refit, Fit):
                    save_fit(refit, self.folder / f"{key}.nc")
                code = "refit_done" if refit.converged else "refit_not_converged"
                self._say(message(code, title=title, count=count, total=total))
        except Exception as error:
            # loky's pool breaks, and Dask raises KilledWorker.
            if not isinstance(error, BrokenExecutor) and type(error).__name__ != "KilledWorker":
                raise
            command = "bridge" if title == "bridge" else "diagnose"
            raise InputError.at(command, title, message("worker_killed")) from None
        finally:
            for future in futures:
                future.cancel()

    def _say(self, line: str) -> None:
        if self.progress:
            print(worded(line, self.lang), file=sys.stderr, flush=True)

    def table(self) -> pd.DataFrame:
        """Return the convergence of every refit so far."""
        rows = []
        for (method, label), refit in self.log.items():
            row: dict[str, object] = {"refit": label, "method": method, "converged": refit.converged}
            if isinstance(refit, Fit):
                row |= {name: getattr(refit.convergence, name) for name in _SAMPLER_COLUMNS}
                row["problem"] = "; ".join(refit.convergence.problems)
            else:
                row["problem"] = str(refit.reason)
            rows.append(row)
        return pd.DataFrame(rows, columns=["refit", "method", "converged", *_SAMPLER_COLUMNS, "problem"])
