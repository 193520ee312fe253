"""Carrying out `pied export`: planning the experiment and writing its circuits as OpenQASM."""

import warnings
from typing import cast

from pied_core.errors import InputError
from pied_core.export.circuit_files import ExportedFolder, export_circuit, export_folder
from pied_core.export.qasm import Dialect
from pied_core.options import ExportOptions, PlanOptions
from pied_core.planning.compilation import prepare
from pied_core.planning.design import design


def export_circuits(limit: int | None, options: ExportOptions) -> str | ExportedFolder:
    """Plan the experiment, and return its circuit as text or write its circuits to a folder.

    Args:
        limit: N, the largest integer to test for primality, or None to take it from the dimension.
        options: The options of `pied export`.
    """
    if options.out is not None and options.time is not None:
        raise InputError(
            "--time asks for one circuit, and --out for a folder with a circuit for every time; "
            "leave out --time or --out."
        )
    chosen = options.given() | {"copies": 1, "twirl": options.twirl}
    if options.backend is not None:
        prepared = prepare(limit, PlanOptions.of(chosen))
        experiment, programs = prepared.manifest.experiment, prepared.programs
    else:
        if chosen.pop("device", None):
            warnings.warn(
                "Without a backend, the circuits are not compiled for the device.", stacklevel=4
            )
        experiment, programs = design(limit, PlanOptions.of(chosen)).experiment, []
    # A processor's run repeats the t = 0 circuit for calibration. An export writes it once.
    experiment = experiment.changed(calibration_points=0)
    dialect = cast(Dialect, str(options.qasm))
    if options.out is None:
        return export_circuit(experiment, programs, dialect=dialect, time=options.time)
    return export_folder(experiment, programs, folder=options.out, dialect=dialect)
