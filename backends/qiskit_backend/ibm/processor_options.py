"""The `-o KEY=VALUE` options of IBM's processors. Importing this module imports no SDK."""

from typing import Any

from pydantic import Field

from pied_core.plugins import BackendOptions, InputError, JobLimits

from .job_limits import IbmLimits
from .repetition import INITIALISATION_SECONDS, repetition_delay

_FOR_PROCESSORS = ("dd", "twirling", "instance", "account", "dry_run")


class IbmOptions(BackendOptions):
    """The options of IBM's processors, given as `-o KEY=VALUE`.

    Attributes:
        fractional: Whether to use the device's native RZZ gate, which takes any angle.
        dd: Whether to apply XY4 dynamical decoupling to idle qubits.
        twirling: Processors are Pauli-twirled by default, except with fractional gates. False
            turns twirling off, and True turns it on with fractional gates too.
        instance: The name or CRN of the instance that pays. By default it is the saved one, or
            else the cheapest that offers the device.
        account: The name under which the account was saved, if it is not the default one.
        rep_delay: The delay between shots, in seconds.
        dry_run: Whether to send the jobs to IBM's mock of the device, which is free and returns
            random bits. The Open and Pay-As-You-Go plans have no mocks.
    """

    fractional: bool = False
    dd: bool = False
    twirling: bool | None = None
    instance: str | None = Field(None, min_length=1, coerce_numbers_to_str=True)
    account: str | None = Field(None, min_length=1, coerce_numbers_to_str=True)
    rep_delay: float | None = Field(None, ge=0)
    dry_run: bool = False

    def refuse_for_simulator(self, label: str, is_model: bool) -> None:
        """Raise `InputError` if an option that needs a real processor is set.

        Args:
            label: The simulator's name, for the message.
            is_model: Whether it is the model of a processor. A model accepts `rep_delay`, because
                that changes the processor time in its plan.
        """
        given = [name for name in _FOR_PROCESSORS if getattr(self, name)]
        if self.rep_delay is not None and not is_model:
            given.append("rep_delay")
        if given:
            raise InputError(
                f"The option {given[0]} is for IBM's processors, and {label} is a simulator; "
                f"leave out -o {given[0]}."
            )

    def twirl_clash(self) -> str | None:
        """Return the option that prevents twirling, as it is typed, or None if there is none."""
        if self.twirling is False:
            return "-o twirling=false"
        # IBM's guides say that fractional gates cannot be twirled, though its client allows it.
        return "-o fractional=true" if self.fractional and not self.twirling else None

    def limits(self, device: Any) -> JobLimits:
        """Return the limits of a job that is submitted with these options.

        Args:
            device: IBM's backend object for a processor or its model, or None if none is open.
        """
        return IbmLimits.of(device, twirling=bool(self.twirling))

    def delay_between_shots(self, device: Any) -> float:
        """Return the seconds that a shot takes besides its gates and its measurement.

        Args:
            device: IBM's backend object. `rep_delay` must be within the range that it allows.
        """
        return repetition_delay(device, self.rep_delay) + INITIALISATION_SECONDS
