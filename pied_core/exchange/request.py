"""From the options of `pied export` to the circuits that they ask for."""

import warnings
from typing import cast

from pied_core.errors import InputError
from pied_core.exchange.export import ExportedFolder, export_circuit, export_folder
from pied_core.exchange.qasm import Dialect
from pied_core.options import ExportOptions, PlanOptions
from pied_core.planning.compilation import prepare
from pied_core.planning.drafting import draft


def export_circuits(limit: int | None, options: ExportOptions) -> str | ExportedFolder:
    if options.out is not None and options.time is not None:
        raise InputError("A folder holds a circuit for every time; leave out --time or --out.")
    chosen = options.given() | {"copies": 1, "twirl": options.twirl}
    if options.backend is not None:
        prepared = prepare(limit, PlanOptions.of(chosen))
        experiment, programs = prepared.manifest.experiment, prepared.programs
    else:
        if chosen.pop("device", None):
            warnings.warn(
                "Without a backend, the circuits are not compiled for the device.", stacklevel=4
            )
        experiment, programs = draft(limit, PlanOptions.of(chosen)).experiment, []
    # The calibration points of a processor's run are repeats of the first circuit.
    experiment = experiment.changed(calibration_points=0)
    dialect = cast(Dialect, str(options.qasm))
    if options.out is None:
        return export_circuit(experiment, programs, dialect=dialect, time=options.time)
    return export_folder(experiment, programs, folder=options.out, dialect=dialect)
