"""The `-o KEY=VALUE` options of IBM's processors. Importing this module imports no SDK."""

from typing import Any

from pydantic import Field

from pied_core.plugins import BackendOptions, InputError, JobLimits

from .job_limits import IbmLimits

_USUAL_REP_DELAY = 250e-6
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
            random bits.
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

    def limits(self) -> JobLimits:
        """Return the limits of a job that is submitted with these options."""
        return IbmLimits.of(decoupling=self.dd, twirling=bool(self.twirling))

    def delay_between_shots(self, device: Any) -> float:
        """Return the seconds between shots: `rep_delay` if it is set, or the device's default.

        Args:
            device: IBM's backend object. `rep_delay` must be within the range that it allows.
        """
        configuration = device.configuration()
        if self.rep_delay is None:
            return float(getattr(configuration, "default_rep_delay", None) or _USUAL_REP_DELAY)
        allowed = getattr(configuration, "rep_delay_range", None)
        if not (allowed and getattr(configuration, "dynamic_reprate_enabled", False)):
            raise InputError(
                f"{device.name} has a fixed delay between shots; leave out -o rep_delay."
            )
        least, most = allowed
        # The client converts the range from microseconds, which leaves a rounding error.
        if not round(least, 12) <= self.rep_delay <= round(most, 12):
            raise InputError(
                f"The option rep_delay is {self.rep_delay:g} s, and {device.name} takes "
                f"{least:g} to {most:g} s. Give it in seconds: 0.0001 is 100 microseconds."
            )
        return self.rep_delay
