"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or a bundled stock's name.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Folder for the results. Default: results/MODEL.")
]
Seed = Annotated[
    int, typer.Option(min=0, max=2**32 - 1, metavar="N", help="The same seed gives the same results.")
]
Deterministic = Annotated[bool, typer.Option("--deterministic", help="FRA's point estimate, without PyMC.")]
Quick = Annotated[bool, typer.Option("--quick", help="Short chains and few replicates, marked as a draft.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Print every table, warning and note.")]
Lang = Annotated[Literal["en", "ja"], typer.Option(help="Language of the results and of any error.")]
KeptLang = Annotated[
    Literal["en", "ja"] | None, typer.Option("--lang", help="Default: the language of the run.")
]
SavedFit = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder, or its fit.nc.")]
FitSeed = Annotated[int | None, typer.Option(min=0, metavar="N", help="Default: the fit's.")]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a model-file key: harvest_rule.beta=0.7, or index.NAME.exponent=1",
    ),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run refits on this Dask cluster.")]
Workers = Annotated[
    int | None,
    typer.Option(min=1, max=256, metavar="N", help="Local processes for refits. Default: one a core."),
]
