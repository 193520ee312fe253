"""The paper's experiments: from the authors' files where they are at hand, else simulated."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pied_core.api import analyze, calibrate, run
from pied_core.mitigation.law import Law
from pied_core.model.calibration import PAPER_CALIBRATION, Factor, law_through
from pied_core.model.result import Result
from pied_core.reproduction import paper

NOISE = 0.01
SEED = 1

_SIMULATION = f"SIMULATION, not hardware: numpy with noise {NOISE:g}, seed {SEED}"


class Trial(NamedTuple):
    result: Result
    hardware: bool
    source: str


@dataclass(frozen=True)
class Experiments:
    cfe: dict[int, Trial]
    zne: Trial
    published_zne: Result | None
    """The authors' own extrapolation."""
    spin: dict[int, Trial]
    warnings: list[str]

    def factors(self, *, hardware: bool) -> list[Factor]:
        return [
            Factor(
                dimension=dimension,
                factor=trial.result.mitigation.factor or 1,
                error=trial.result.mitigation.factor_error or 0,
                source=trial.source,
            )
            for dimension, trial in self.cfe.items()
            if trial.hardware == hardware
        ]

    def printed_factors(self) -> list[Factor]:
        """They stand in for missing files, since a law holds for one device."""
        return [f for f in PAPER_CALIBRATION.factors if not self.cfe[int(f.dimension)].hardware]

    def law(self) -> Law:
        measured = self.factors(hardware=True)
        # The paper prints no errors, and a factor with none would outweigh the others.
        assumed = {"error": max((factor.error for factor in measured), default=0.0)}
        printed = [factor.model_copy(update=assumed) for factor in self.printed_factors()]
        return law_through((*measured, *printed))


def gather(data: Path | None) -> Experiments:
    files, warnings = _find_files(data) if data else ({}, [])
    # Read before anything is simulated, so that a damaged file is refused at once.
    measured = {
        dimension: _from_files(dimension, paper.CFE_DEVICE, files[name])
        for dimension, name in paper.CFE_FILES.items()
        if name in files
    }
    zne, published = _zne(files)
    cfe = {d: _with_own_factor(measured.get(d) or _simulated(d)) for d in paper.POINTS}
    spin = {
        dimension: Trial(
            run(dimension=dimension, preset="paper", state="spin", points=points, seed=SEED),
            hardware=False,
            source=f"noiseless simulation, as in the paper: numpy, seed {SEED}",
        )
        for dimension, points in paper.SPIN_POINTS.items()
    }
    return Experiments(cfe, zne, published, spin, warnings)


def _find_files(data: Path) -> tuple[dict[str, Path], list[str]]:
    """Files are found by name at any depth. CSV comes before JSON, and the nearest comes first."""
    needed = [*paper.CFE_FILES.values(), *paper.ZNE_FILES.values()]
    found = [path for path in data.rglob("results_had*") if path.is_file()]
    found.sort(key=lambda path: (path.suffix, len(path.parts), path))
    files, warnings = {}, []
    for name in (*needed, paper.EXTRAPOLATED_FILE):
        stems = (name, paper.FORMER_NAMES.get(name))
        copies = [path for path in found if path.stem in stems and path.suffix in (".csv", ".json")]
        if copies:
            files[name] = copies[0]
            if len({path.read_bytes() for path in copies if path.name == copies[0].name}) > 1:
                warnings.append(f"Files named {copies[0].name} differ; {copies[0]} was used.")
        elif name in needed:
            warnings.append(f"{data} holds no {name}.csv or .json, so that run is simulated.")
    return files, warnings


def _from_files(dimension: int, device: str, path: Path, doubled: Path | None = None) -> Trial:
    # A file holds the mean over its batches.
    shots = paper.SHOTS * paper.BATCHES[dimension]
    scaled = {2: doubled} if doubled else None
    result = analyze(
        path, dimension=dimension, device=device, shots=shots, quadrature="simpson", scaled=scaled
    )
    names = f"{path.name} and {doubled.name}" if doubled else path.name
    return Trial(result, True, f"the authors' data from {device}: {names}")


def _simulated(dimension: int, scales: tuple[float, ...] = (1,)) -> Trial:
    result = run(
        dimension=dimension,
        preset="paper",
        batches=paper.BATCHES[dimension],
        scales=scales,
        mitigation="zne" if scales[1:] else "none",
        noise=NOISE,
        seed=SEED,
    )
    return Trial(result, False, _SIMULATION)


def _with_own_factor(trial: Trial) -> Trial:
    calibration = calibrate([trial.result], quadrature="simpson")
    return trial._replace(
        result=analyze(trial.result, calibration=calibration, quadrature="simpson")
    )


def _zne(files: dict[str, Path]) -> tuple[Trial, Result | None]:
    first, second = (files.get(name) for name in paper.ZNE_FILES.values())
    if not (first and second):
        return _simulated(paper.ZNE_DIMENSION, tuple(paper.ZNE_FILES)), None
    theirs = files.get(paper.EXTRAPOLATED_FILE)
    return (
        _from_files(paper.ZNE_DIMENSION, paper.ZNE_DEVICE, first, second),
        _from_files(paper.ZNE_DIMENSION, paper.ZNE_DEVICE, theirs).result if theirs else None,
    )
