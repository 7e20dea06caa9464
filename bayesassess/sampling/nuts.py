"""Run nutpie, and read its draws as arrays."""

import numpy as np
import nutpie
import pyarrow
from nutpie import compile_pymc


def run_nutpie(
    compiled: compile_pymc.CompiledPyMCModel,
    names: tuple[str, ...],
    **options: object,
) -> dict[str, np.ndarray]:
    """Return the variables and statistics in `names`, by chain and draw after tuning."""
    sampler = nutpie.sample(compiled, blocking=False, return_raw_trace=True, **options)
    try:
        # nutpie's blocking call swallows Ctrl-C and returns part of a posterior.
        draws, statistics = sampler.wait().get_arrow_trace()
    except BaseException:
        sampler.cancel()
        raise

    def column(name: str, chain: int) -> np.ndarray:
        batch = draws[chain] if name in draws[chain].column_names else statistics[chain]
        values = pyarrow.array(batch.column(name))
        if hasattr(values, "flatten"):
            return values.flatten().to_numpy(False).reshape(batch.num_rows, -1)
        return values.to_numpy(False)

    return {
        name: np.array([column(name, chain)[~column("tuning", chain)] for chain in range(len(draws))])
        for name in names
    }
