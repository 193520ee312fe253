"""A calibration for CFE (correction factor extrapolation), and the factor that it gives.

CFE multiplies the measured modes by a factor Λ. A calibration holds the factors that were fitted to
the exact spectrum at a few dimensions d, and the law Λ(d) that extrapolates them.
"""

import datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat

from pied_core.analysis.estimate import Estimate
from pied_core.analysis.modes import Quadrature
from pied_core.circuits.protocols import ProtocolName
from pied_core.errors import InputError
from pied_core.files import write_output
from pied_core.limits import Size
from pied_core.mitigation.law import FEWEST_POINTS, Law, PowerLaw, fit_law
from pied_core.model.measurement import Origin
from pied_core.model.output import Output, Summary
from pied_core.model.ran_on import RanOn
from pied_core.model.record import Record
from pied_core.model.setup import CUSTOM, PhysicalSetup
from pied_core.text import listed, printable

# A 95% interval extends this many standard errors to each side.
_ERRORS_IN_INTERVAL = 1.96
# A file's name may hold bytes that UTF-8 cannot store.
_Text = Annotated[str, AfterValidator(printable)]


class Factor(Record):
    """The factor by which CFE multiplies the measured Fourier modes at one dimension.

    Attributes:
        dimension: The number of levels of a register. For unequal registers it is √(A·B).
        factor: The fitted factor, or the mean of the factors of several purity curves.
        error: The standard error of `factor`.
        source: Where the curves came from.
        curves: The number of curves that were pooled.
        spread: The standard deviation of their factors, if there are several.
        total_shots: The shots that the curves took, if they are known.
    """

    dimension: Size
    factor: PositiveFloat
    error: NonNegativeFloat
    source: _Text
    curves: int = 1
    spread: NonNegativeFloat | None = None
    total_shots: int | None = None


class LawParameters(Record, PowerLaw):
    """The parameters of Λ(d) = limit + kappa·d^eta, which gives the CFE factor at dimension d."""

    limit: float
    kappa: float
    eta: float = Field(ge=-100, lt=0)


class Calibration(Output):
    """The factors with which CFE (correction factor extrapolation) corrects for noise.

    Each factor was fitted to the exact Fourier modes at one dimension d. The law is a function
    Λ(d), fitted to the factors, that extrapolates them to other dimensions.

    Attributes:
        kind: Always "pied-calibration", which identifies the file.
        format: The version of the file format: 1, or 2 if a dimension is not an integer.
        date: The day of the fit. It is None for the calibration published in arXiv:2605.28964.
        backend: The backend for which the factors are valid, if it is known.
        device: The device for which the factors are valid, if it is known.
        noise: The simulated noise at which the factors are valid, if it is known.
        protocol: The protocol for which the factors are valid.
        state: The initial state for which the factors are valid, or the states of registers A and B
            joined by "and".
        quadrature: The integration rule that gave the Fourier modes.
        factors: For each `dimension`, the `factor`, its `error` and its `source`.
        law: The `limit`, `kappa` and `eta` of Λ0 + κ·d^η, if there are three factors or more.
        warnings: Caveats about the factors and the law.
        ran_on: Whether its curves are from a `processor` or a `simulation`, or that is `unknown`.
    """

    kind: Literal["pied-calibration"] = "pied-calibration"
    format: Literal[1, 2] = 1
    date: datetime.date | None
    backend: str | None
    device: _Text | None
    noise: float | None
    protocol: ProtocolName
    state: str
    quadrature: Quadrature
    factors: tuple[Factor, ...] = Field(min_length=1, max_length=64)
    law: LawParameters | None
    warnings: tuple[_Text, ...]
    ran_on: RanOn = "unknown"

    def save(self, path: str | Path) -> None:
        """Write the calibration as a JSON file that `--calibration` reads.

        Args:
            path: The file to write, or "-" for standard output.
        """
        write_output(path, self.model_dump_json(indent=2) + "\n")

    def _summary(self) -> Summary:
        law = self.law
        return Summary(
            lines=[
                f"CFE factors for {self.protocol} with the {self.state} state on "
                f"{origin_of(self)}, each fitted to the known answer.",
                f"Law: Λ(d) = {law.limit:.5g} − {-law.kappa:.5g}·d^{law.eta:.4g}"
                if law
                else "Law: none.",
            ],
            header=("d", "factor", "error", "source"),
            rows=[
                (f"{f.dimension:.4g}", f"{f.factor:.5f}", f"{f.error:.2g}", _source_of(f))
                for f in self.factors
            ],
            warnings=self.warnings,
        )


def _source_of(factor: Factor) -> str:
    if factor.spread is None:
        return factor.source
    return f"{factor.curves} curves, with a spread of {factor.spread:.2g}: {factor.source}"


# As printed by dos Santos, Brasil, Contri and Maziero, arXiv:2605.28964.
PAPER_CALIBRATION = Calibration(
    date=None,
    ran_on="processor",
    backend=None,
    device="ibm_aachen",
    noise=None,
    protocol="swap",
    state="uniform",
    quadrature="simpson",
    factors=tuple(
        Factor(dimension=dimension, factor=factor, error=0, source="arXiv:2605.28964")
        for dimension, factor in ((4, 1.2678), (8, 1.7359), (16, 1.7172))
    ),
    law=LawParameters(limit=2.388, kappa=-1.9164, eta=-0.4408),
    warnings=(
        "The paper's law, the CFE law Λ(d) of arXiv:2605.28964, "
        "was fitted to its SWAP-test runs on ibm_aachen; on other data, use it "
        "only for comparison.",
    ),
)


def origin_of(calibration: Calibration) -> Origin:
    """Return the backend, device and noise on which the calibration was measured."""
    return Origin(backend=calibration.backend, device=calibration.device, noise=calibration.noise)


def law_through(factors: tuple[Factor, ...]) -> Law:
    """Fit the law Λ(d) to the factors, weighted by their errors."""
    return fit_law(*zip(*((f.dimension, f.factor, f.error) for f in factors), strict=True))


def mismatch(calibration: Calibration, setup: PhysicalSetup, origin: Origin) -> str | None:
    """Describe the first known difference between a calibration and an experiment.

    Returns:
        A phrase such as "the protocol swap, not echo", or None if no difference is known.
    """
    here = origin.model_dump() | {"protocol": setup.protocol, "state": setup.states}
    for name, value in here.items():
        calibrated = getattr(calibration, name)
        if isinstance(value, str):
            value = printable(value)  # The calibration stores its text escaped in this way.
        if None not in (calibrated, value) and calibrated != value:
            return f"the {name} {calibrated}, not {value}"
    return None


def calibrated_factor(
    calibration: Calibration, setup: PhysicalSetup, origin: Origin
) -> tuple[Estimate, bool, list[str]]:
    """Look up or extrapolate the correction factor for an experiment.

    Returns:
        The factor, whether it was fitted to the known answer at this same dimension, and warnings.

    Raises:
        InputError: The calibration is for another device, protocol or state, or it has no law that
            gives a positive factor at this dimension.
    """
    printed = calibration.date is None
    if (difference := mismatch(calibration, setup, origin)) and not printed:
        raise InputError(
            f"The calibration is for {difference}, and a factor holds for one device, protocol "
            "and state. Calibrate on this one, or use --mitigation self."
        )
    warnings = []
    if not printed and (
        not (origin.device or origin.backend) or origin_of(calibration) == Origin()
    ):
        warnings.append("PIED cannot check that the calibration and the curve are from one device.")
    if CUSTOM in (setup.state, setup.state_b):
        warnings.append("PIED cannot check that the calibration used this family of amplitudes.")
    own = next((f for f in calibration.factors if f.dimension == setup.size), None)
    if own:
        warnings.append(
            f"The CFE factor was fitted to the known answer at this same dimension, d = "
            f"{own.dimension:.4g}, so this is no independent test of it."
        )
    if own and not printed:
        return Estimate(own.factor, own.error), True, warnings
    factor = _predicted(calibration, setup.size)
    return factor, own is not None, [*warnings, *calibration.warnings]


def _predicted(calibration: Calibration, dimension: float) -> Estimate:
    """Return the CFE factor Λ(d) at `dimension`, with an error from the fit's 95% interval."""
    law = calibration.law
    value = law.at(dimension) if law else 0.0
    if value <= 0:
        sizes = listed(f"{factor.dimension:.4g}" for factor in calibration.factors)
        raise InputError(
            f"The calibration has factors at d = {sizes}"
            f" and no law that reaches d = {dimension:.4g}. Calibrate at {FEWEST_POINTS} "
            "dimensions below it, or use --mitigation self."
        )
    _, low, high = law_through(calibration.factors).predict(dimension)
    return Estimate(value, max(value - low, high - value) / _ERRORS_IN_INTERVAL)
