"""Writing an experiment's circuits: one as text, or a folder with a file for each time."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pied_core.circuits.folding import Folding, achieved_scales, fold_circuit
from pied_core.devices import DeviceProgram, Listing
from pied_core.errors import InputError, RunError
from pied_core.export.qasm import Dialect, QasmWriter
from pied_core.export.setup_file import SETUP_FILE, TIMES_FILE, ExportSetup
from pied_core.files import make_folder
from pied_core.model.experiment import Experiment
from pied_core.model.output import Output, Summary
from pied_core.plugins import Program, derive_seed
from pied_core.text import as_csv, listed


class ExportedFolder(Output):
    """A folder of exported circuits, and the number of shots to run them with.

    Attributes:
        folder: The folder that holds the circuits, times.csv and setup.json.
        dialect: The OpenQASM dialect: 2, 3 or braket.
        circuits: The number of circuit files.
        points: The number of times.
        scales: The noise scale that each folding achieved, from 1 up.
        twirl: The number of Pauli randomisations of each circuit.
        shots: The shots to take of each file, or None if exact probabilities were asked for.
        two_qubit_gates: The number of two-qubit gates in the circuit before folding.
        device: The device that the circuits were compiled for, or None.
        layout: The device's qubits that the circuits use, or None.
    """

    folder: Path
    dialect: Dialect
    circuits: int
    points: int
    scales: tuple[float, ...]
    twirl: int
    shots: int | None
    two_qubit_gates: int
    device: str | None
    layout: tuple[int, ...] | None

    def _summary(self) -> Summary:
        lines = [
            f"Wrote {self.circuits} circuits of {self.two_qubit_gates} two-qubit gates to "
            f"{self.folder}; {TIMES_FILE} lists them."
        ]
        if self.layout:
            lines.append(
                f"They use the native gates of {self.device}, on qubits {listed(self.layout)}."
            )
        amount = f"with {self.shots} shots" if self.shots else "for its exact probabilities"
        lines += [
            f"Run each {amount}, and save its counts in that folder under the circuit's name, "
            "with the ending .json.",
            f"Then: pied analyze {self.folder}",
        ]
        warnings = []
        if self.scales[1:]:
            scales = listed(f"{scale:.3g}" for scale in self.scales)
            lines.insert(1, f"They are folded to the noise scales {scales}.")
            warnings.append(
                "A compiler would undo the folds; run them with optimisation off. "
                "The folds are pairs of gates that cancel, added to amplify the noise."
            )
        return Summary(lines, warnings=warnings)


class _ScaledCircuit(NamedTuple):
    """The gates of the circuit at one noise scale, and its compiled form if there is a device."""

    listing: Listing
    program: DeviceProgram | None


def export_circuit(
    experiment: Experiment,
    programs: Sequence[Program] = (),
    *,
    dialect: Dialect = "3",
    time: float | None = None,
) -> str:
    """Return the experiment's circuit as OpenQASM.

    Args:
        experiment: The experiment, which must have no folding and no twirling.
        programs: The circuit as compiled for a device, or nothing to write it in generic gates.
        dialect: The OpenQASM dialect.
        time: The evolution time, or None to make it an input of the circuit.
    """
    if experiment.scales[1:] or experiment.twirl:
        raise InputError("Folding and twirling make several circuits; pass --out DIR for them.")
    listing = _scaled_circuits(experiment, programs)[0].listing
    return QasmWriter(listing, dialect, is_placed=bool(programs)).text(time)


def export_folder(
    experiment: Experiment,
    programs: Sequence[Program] = (),
    *,
    folder: str | Path,
    dialect: Dialect = "3",
) -> ExportedFolder:
    """Write a file for each time, noise scale and twirl. An existing file is never changed.

    Args:
        experiment: The experiment whose circuits are written.
        programs: The circuit as compiled for a device at each noise scale, or nothing to write it
            in generic gates.
        folder: The folder to write to, which is created if need be.
        dialect: The OpenQASM dialect.
    """
    versions = _scaled_circuits(experiment, programs)
    listing, program = versions[0]
    gates = [version.listing.two_qubit_gates for version in versions]
    export = ExportSetup(
        setup=experiment.setup,
        limit=experiment.limit,
        points=experiment.points,
        scales=achieved_scales(experiment.scales, gates),
        twirl=experiment.twirl if program else 0,
        device=program and program.device.name,
        measured=listing.measured,
    )
    count = len(export.circuits)
    _write_new(make_folder(folder), _files(experiment, export, versions, dialect))
    shots = experiment.shots and experiment.shots * experiment.batches / max(export.twirl, 1)
    return ExportedFolder(
        folder=Path(folder),
        dialect=dialect,
        circuits=count,
        **export.model_dump(include={"points", "scales", "twirl", "device"}),
        shots=shots and math.ceil(shots),
        two_qubit_gates=gates[0],
        layout=tuple(listing.qubits) if program else None,
    )


def _scaled_circuits(experiment: Experiment, programs: Sequence[Program]) -> list[_ScaledCircuit]:
    if not programs:
        circuit = experiment.setup.circuit()
        folded = (fold_circuit(circuit, Folding(s, experiment.fold)) for s in experiment.scales[1:])
        return [_ScaledCircuit(Listing.of(each), None) for each in (circuit, *folded)]
    placed = [program for program in programs if isinstance(program, DeviceProgram)]
    if len(placed) < len(programs):
        raise InputError(
            "This backend has no description of a chip to compile for; name a chip with --device, "
            "or leave out --backend and --device."
        )
    if placed[0].copies > 1:
        raise InputError("An export holds one copy of the circuit; leave out --copies.")
    return [_ScaledCircuit(program.listing, program) for program in placed]


def _files(
    experiment: Experiment, export: ExportSetup, versions: list[_ScaledCircuit], dialect: Dialect
) -> Iterator[tuple[str, str]]:
    def writer(listing: Listing, scale: int) -> QasmWriter:
        return QasmWriter(listing, dialect, is_placed=bool(export.device), is_folded=scale > 0)

    times = experiment.times.tolist()
    header = ["file", "t", *["scale"] * bool(export.scales[1:]), *["batch"] * bool(export.twirl)]
    rows = (
        {"file": f"{c.name}.qasm", "t": times[c.point], "scale": export.scales[c.scale]}
        | {"batch": c.twirl + 1}
        for c in export.circuits.values()
    )
    yield SETUP_FILE, export.model_dump_json() + "\n"
    yield TIMES_FILE, as_csv(header, ([row[name] for name in header] for row in rows))
    writers = [writer(version.listing, scale) for scale, version in enumerate(versions)]
    for name, point, scale, twirl in export.circuits.values():
        own, program = writers[scale], versions[scale].program
        if export.twirl and program:
            # Each circuit gets its own random Paulis, so the remaining error is white noise in t.
            seed = derive_seed(experiment.seed, "twirl", scale, point, twirl)
            own = writer(program.twirled(seed).listing, scale)
        yield f"{name}.qasm", own.text(times[point])


def _write_new(folder: Path, files: Iterator[tuple[str, str]]) -> None:
    """Write all the files or none. A file that already has the right text is left as it is."""
    written: list[Path] = []
    try:
        for name, text in files:
            path, data = folder / name, text.encode()
            if path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data:
                continue
            with path.open("xb") as file:
                written.append(path)
                file.write(data)
        written.clear()
    except FileExistsError as error:
        raise InputError(
            f"{error.filename} exists and is never overwritten; give --out a new folder."
        ) from None
    except OSError as error:
        raise RunError(
            f"{folder} cannot be written ({error.strerror}); fix that, or give another --out."
        ) from None
    finally:
        for path in written:
            path.unlink(missing_ok=True)
