"""Run many fits on an executor, and keep each on disk so that an interrupted job resumes."""

import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import pandas as pd

from ..deterministic.estimate import fit_deterministic
from ..errors import InputError
from ..fit import Fit, thin
from ..inputs.model import Model
from ..parallel import tune_process
from ..posterior import sample
from ..storage import fingerprint, read_fit, save_fit

Method = Literal["bayesian", "deterministic"]
REFIT_DRAWS = 2000


@dataclass(frozen=True)
class Failure:
    """A refit that gave no result."""

    reason: str
    converged = False


Refit = Fit | Failure


def fit_or_fail(model: Model, method: Method, seed: int, quick: bool) -> Refit:
    try:
        if method == "deterministic":
            return fit_deterministic(model)
        fit = sample(
            model, seed, quick=quick, progress=False, cores=2
        )  # so that the last leaves no core idle
        return replace(fit, idata=None, draws=thin(fit.draws, REFIT_DRAWS))
    except InputError as error:
        return Failure(str(error))


@contextmanager
def executor_for(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor]:
    """A Dask cluster's executor, or else local processes: by default one for each core."""
    if scheduler is None:
        # Unlike multiprocessing, loky needs no `__main__` guard in a user's script, and keeps its workers warm.
        import loky

        pool = loky.get_reusable_executor(workers, timeout=120, initializer=tune_process)
        try:
            yield pool
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise
        return
    try:
        from distributed import Client

        client = Client(scheduler, timeout=10)
    except ImportError:
        raise InputError.at(
            "--scheduler", "", "Dask is not installed", 'Install the extra: pip install ".[dask]"'
        ) from None
    except (OSError, ValueError):
        raise InputError.at(
            "--scheduler", "", f"nothing answers at {scheduler}", "Check the address"
        ) from None
    with client:
        yield client.get_executor(pure=False)


@dataclass
class Refitter:
    executor: Executor
    seed: int
    quick: bool = False
    folder: Path | None = None
    progress: bool = True
    done: dict[str, Refit] = field(default_factory=dict)
    log: dict[tuple[str, str], Refit] = field(default_factory=dict)

    def _saved(self, key: str, model: Model) -> Refit | None:
        if key not in self.done and self.folder:
            with suppress(InputError):  # absent or damaged: fit it again
                stored = read_fit(self.folder / f"{key}.nc", {model.settings.life_cycle: model.life_cycle})
                self.done[key] = replace(stored, model=model)  # whose settings for advice may have changed
        return self.done.get(key)

    def __call__[K](self, title: str, models: Mapping[K, Model], method: Method) -> dict[K, Refit]:
        """Each refit depends on its model and the seed alone, so any executor gives the same results."""
        keys = {label: fingerprint(model, method, self.seed, self.quick) for label, model in models.items()}
        wanted = {
            keys[label]: model for label, model in models.items() if not self._saved(keys[label], model)
        }
        if method == "deterministic":  # quicker than sending it anywhere
            self.done |= {
                key: fit_or_fail(model, method, self.seed, self.quick) for key, model in wanted.items()
            }
        else:
            self._sample(title, wanted, len(models))
        found = {label: self.done[key] for label, key in keys.items()}
        self.log |= {(method, f"{title} {label}"): refit for label, refit in found.items()}
        return found

    def _sample(self, title: str, wanted: dict[str, Model], total: int) -> None:
        futures = {
            self.executor.submit(fit_or_fail, model, "bayesian", self.seed, self.quick): key
            for key, model in wanted.items()
        }
        self._say(f"{title}: {total - len(wanted)} of {total} refits in hand")
        try:
            for count, future in enumerate(as_completed(futures), total - len(wanted) + 1):
                self.done[futures[future]] = refit = future.result()
                if self.folder and isinstance(refit, Fit):
                    save_fit(refit, self.folder / f"{futures[future]}.nc")
                self._say(f"{title}: {count} of {total}{'' if refit.converged else ' (not converged)'}")
        except Exception as error:
            # loky's pool breaks, and Dask raises KilledWorker.
            if not isinstance(error, BrokenExecutor) and type(error).__name__ != "KilledWorker":
                raise
            remedy = "Run the same command to resume, with fewer --workers"
            raise InputError.at(
                "diagnose", title, "a worker was killed, most likely for lack of memory", remedy
            ) from None
        finally:
            for future in futures:
                future.cancel()

    def _say(self, message: str) -> None:
        if self.progress:
            print(message, file=sys.stderr, flush=True)

    def table(self) -> pd.DataFrame:
        rows = []
        for (method, label), refit in self.log.items():
            row: dict[str, object] = {"refit": label, "method": method, "converged": refit.converged}
            if isinstance(refit, Fit):
                row |= {k: getattr(refit.convergence, k) for k in ("max_rhat", "min_ess_bulk", "divergences")}
            rows.append(
                row
                | {
                    "problem": "; ".join(refit.convergence.problems)
                    if isinstance(refit, Fit)
                    else refit.reason
                }
            )
        return pd.DataFrame(
            rows,
            columns=["refit", "method", "converged", "max_rhat", "min_ess_bulk", "divergences", "problem"],
        )
