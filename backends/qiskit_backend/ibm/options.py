"""The options for IBM's processors, and all that the backend calls. Importing it loads no SDK."""

from typing import Any, Self

from pydantic import Field

from pied_core.plugins import BackendOptions, InputError, JobLimits, JobQueue

from .limits import IbmLimits

_USUAL_REP_DELAY = 250e-6
_FOR_PROCESSORS = ("dd", "twirling", "instance", "account", "dry_run")


class IbmOptions(BackendOptions):
    """What `-o KEY=VALUE` can say about IBM's processors.

    Attributes:
        fractional: Use the device's RZZ gate of any angle.
        dd: XY4 dynamical decoupling of waiting qubits.
        twirling: False turns off the twirling that processors get by default. True keeps it on
            together with fractional gates.
        instance: The name or CRN of the instance that pays. By default it is the saved one, or
            else the cheapest that offers the device.
        account: The name under which the account was saved, if it is not the default one.
        rep_delay: The delay between shots, in seconds.
        dry_run: Try the service on IBM's mock of the device, which costs nothing.
    """

    fractional: bool = False
    dd: bool = False
    twirling: bool | None = None
    instance: str | None = Field(None, min_length=1, coerce_numbers_to_str=True)
    account: str | None = Field(None, min_length=1, coerce_numbers_to_str=True)
    rep_delay: float | None = Field(None, ge=0)
    dry_run: bool = False

    def refuse_for_simulator(self, label: str, is_model: bool) -> None:
        """A model of a device takes `rep_delay`, since that changes what its plan costs."""
        given = [name for name in _FOR_PROCESSORS if getattr(self, name)]
        if self.rep_delay is not None and not is_model:
            given.append("rep_delay")
        if given:
            raise InputError(
                f"The option {given[0]} is for IBM's processors, and {label} is a simulator; "
                f"leave out -o {given[0]}."
            )

    def twirl_clash(self) -> str | None:
        """The option that rules twirling out, if one does."""
        if self.twirling is False:
            return "-o twirling=false"
        # IBM's guides call the two incompatible, although its client takes them together.
        return "-o fractional=true" if self.fractional and not self.twirling else None

    def limits(self) -> JobLimits:
        return IbmLimits.of(decoupling=self.dd, twirling=bool(self.twirling))

    def delay_between_shots(self, device: Any) -> float:
        """`rep_delay` if it is within the range of this IBM device, or else the device's own."""
        configuration = device.configuration()
        if self.rep_delay is None:
            return float(getattr(configuration, "default_rep_delay", None) or _USUAL_REP_DELAY)
        allowed = getattr(configuration, "rep_delay_range", None)
        if not (allowed and getattr(configuration, "dynamic_reprate_enabled", False)):
            raise InputError(f"{device.name} has a fixed delay; leave out -o rep_delay.")
        least, most = allowed
        # The device gives microseconds, and the client's seconds are a rounding away from those.
        if not round(least, 12) <= self.rep_delay <= round(most, 12):
            raise InputError(
                f"The option rep_delay is {self.rep_delay:g} s, and {device.name} takes "
                f"{least:g} to {most:g} s. Give it in seconds: 0.0001 is 100 microseconds."
            )
        return self.rep_delay

    def open_processor(self, name: str) -> tuple[Any, Self]:
        """IBM's backend object, and these options with its instance, for the run to keep to."""
        from .account import open_ibm_device
        from .service import instance_of

        device = open_ibm_device(
            name, fractional=self.fractional, instance=self.instance, account=self.account
        )
        return device, self.model_copy(update={"instance": instance_of(device)})

    def adopt_processor(self, device: Any) -> Self:
        """These options with the instance of the user's own `IBMBackend`."""
        from .service import instance_of

        if self.account or self.instance not in (None, instance_of(device)):
            raise InputError(
                f"This {device.name} belongs to another instance than the options or the stored "
                "run name; open it with the run's instance, and leave out instance and account."
            )
        # A mock answers with random bits, whatever the options say.
        dry_run = self.dry_run or device.name.startswith("mock_")
        return self.model_copy(update={"instance": instance_of(device), "dry_run": dry_run})

    def queue(self, device: Any | None) -> JobQueue:
        """The jobs of an `IBMBackend`. With None, a queue that takes no new jobs."""
        from .account import on_own_service, open_service
        from .jobs import IbmJobs
        from .queue import IbmQueue

        if device is None:
            return IbmJobs(open_service(self.instance, self.account), self)
        return IbmQueue(on_own_service(device), self)
