"""The experiments of arXiv:2605.28964, read from its authors' files or else simulated."""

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


class SourcedResult(NamedTuple):
    """A result, whether it came from hardware, and a description of its source."""

    result: Result
    hardware: bool
    source: str


@dataclass(frozen=True)
class PaperExperiments:
    """The results of all the experiments of arXiv:2605.28964.

    Attributes:
        cfe: For each dimension, the SWAP-test run, corrected by its own best factor.
        zne: The run with zero-noise extrapolation.
        published_zne: The curve that the authors extrapolated themselves, if its file was found.
        spin: For each dimension, the noiseless run with the spin-coherent state.
        warnings: Sentences about files that are missing or ambiguous.
    """

    cfe: dict[int, SourcedResult]
    zne: SourcedResult
    published_zne: Result | None
    spin: dict[int, SourcedResult]
    warnings: list[str]

    def factors(self, *, hardware: bool) -> list[Factor]:
        """Return the fitted CFE factors of the hardware runs, or those of the simulated runs."""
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
        """Return the paper's printed factors at the dimensions whose file is missing.

        They replace the simulated factors in the fit, since a law holds for only one device.
        """
        return [f for f in PAPER_CALIBRATION.factors if not self.cfe[int(f.dimension)].hardware]

    def law(self) -> Law:
        """Fit the law Λ(d) to the measured factors, and to the printed ones for missing files."""
        measured = self.factors(hardware=True)
        # The paper prints no errors, and a factor with none would outweigh the others.
        assumed = {"error": max((factor.error for factor in measured), default=0.0)}
        printed = [factor.model_copy(update=assumed) for factor in self.printed_factors()]
        return law_through((*measured, *printed))


def gather(data: Path | None) -> PaperExperiments:
    """Load or simulate each experiment. `data` is the folder of the authors' files, if any."""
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
        dimension: SourcedResult(
            run(dimension=dimension, preset="paper", state="spin", points=points, seed=SEED),
            hardware=False,
            source=f"noiseless simulation, as in the paper: numpy, seed {SEED}",
        )
        for dimension, points in paper.SPIN_POINTS.items()
    }
    return PaperExperiments(cfe, zne, published, spin, warnings)


def _find_files(data: Path) -> tuple[dict[str, Path], list[str]]:
    """Find the authors' files by name, in any subfolder, and return them with warnings.

    Among files of one name, CSV is preferred to JSON, and then the least deeply nested.
    """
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


def _from_files(
    dimension: int, device: str, path: Path, doubled: Path | None = None
) -> SourcedResult:
    """Analyse one of the authors' curves. `doubled` is the file at noise scale 2, for ZNE."""
    # A file holds the mean over its batches.
    shots = paper.SHOTS * paper.BATCHES[dimension]
    scaled = {2: doubled} if doubled else None
    result = analyze(
        path, dimension=dimension, device=device, shots=shots, quadrature="simpson", scaled=scaled
    )
    names = f"{path.name} and {doubled.name}" if doubled else path.name
    return SourcedResult(result, True, f"the authors' data from {device}: {names}")


def _simulated(dimension: int, scales: tuple[float, ...] = (1,)) -> SourcedResult:
    result = run(
        dimension=dimension,
        preset="paper",
        batches=paper.BATCHES[dimension],
        scales=scales,
        mitigation="zne" if scales[1:] else "none",
        noise=NOISE,
        seed=SEED,
    )
    return SourcedResult(result, False, _SIMULATION)


def _with_own_factor(trial: SourcedResult) -> SourcedResult:
    """Apply CFE with the factor that best fits this same run, as the paper does."""
    calibration = calibrate([trial.result], quadrature="simpson")
    return trial._replace(
        result=analyze(trial.result, calibration=calibration, quadrature="simpson")
    )


def _zne(files: dict[str, Path]) -> tuple[SourcedResult, Result | None]:
    """Return the ZNE run, and the authors' own extrapolation if its file was found."""
    first, second = (files.get(name) for name in paper.ZNE_FILES.values())
    if not (first and second):
        return _simulated(paper.ZNE_DIMENSION, tuple(paper.ZNE_FILES)), None
    theirs = files.get(paper.EXTRAPOLATED_FILE)
    return (
        _from_files(paper.ZNE_DIMENSION, paper.ZNE_DEVICE, first, second),
        _from_files(paper.ZNE_DIMENSION, paper.ZNE_DEVICE, theirs).result if theirs else None,
    )
