"""Where refits run: in local processes, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..digests import code_digest
from ..errors import InputError
from ..messages import message
from ..parallel import tune_process

if TYPE_CHECKING:
    from distributed import Client

IDLE_SECONDS = 120  # after which a local worker ends
CONNECT_SECONDS = 10


@contextmanager
def executor_for(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor]:
    """Yield the executor of the Dask scheduler at this address, or else local processes: by default one a core."""
    if scheduler is not None:
        with _connect(scheduler) as client:
            _check_workers(client)
            yield client.get_executor(pure=False)
        return
    # Unlike multiprocessing, loky needs no `__main__` guard in a user's script, and keeps its workers warm.
    import loky

    pool = loky.get_reusable_executor(workers, timeout=IDLE_SECONDS, initializer=tune_process)
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise


def _connect(scheduler: str) -> "Client":
    try:
        from distributed import Client

        return Client(scheduler, timeout=CONNECT_SECONDS)
    except ImportError:
        raise InputError.at("--scheduler", "", message("dask_not_installed")) from None
    except (OSError, ValueError):
        raise InputError.at("--scheduler", "", message("scheduler_silent", address=scheduler)) from None


def _check_workers(client: "Client") -> None:
    """Refuse a cluster whose workers lack this package or have another version of it, before any slow work."""
    try:
        digests = client.run(code_digest).values()
    except (ImportError, AttributeError):
        raise other_code_on_worker() from None
    if set(digests) - {code_digest()}:
        raise other_code_on_worker()


def other_code_on_worker() -> InputError:
    """Return the refusal of a worker whose refits would not be those of this program."""
    return InputError(message("worker_has_other_code"))
