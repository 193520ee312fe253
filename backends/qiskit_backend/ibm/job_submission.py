"""Submit jobs to an IBM processor through qiskit-ibm-runtime's Sampler."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from qiskit_ibm_runtime import Batch, IBMBackend, Sampler
from qiskit_ibm_runtime.exceptions import IBMInputValueError

from pied_core.plugins import Account, InputError, RunError, Sweep

from .billing import OPEN_BATCH_SECONDS, PAY_AS_YOU_GO_REMARK, PLAN_PRICES, seconds_left
from .client import instance_of
from .job_lookup import IbmJobs
from .processor_options import IbmOptions
from .pubs import twirling_options, valid_pub
from .repetition import slow_repetition


class IbmQueue(IbmJobs):
    """A queue that also submits jobs, to a processor that was opened by `open_ibm_device`."""

    def __init__(self, device: IBMBackend, options: IbmOptions) -> None:
        super().__init__(device.service, options, instance_of(device))
        self._use(device)
        self._batch: Batch | None = None
        if options.dry_run:
            self._require_dry_runs()

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        return self.submit_capped(sweeps, shots, tag, int(self.limits.max_seconds))

    def submit_capped(self, sweeps: Sequence[Sweep], shots: int, tag: str, seconds: int) -> str:
        executions = shots * sum(len(sweep.times) for sweep in sweeps)
        if executions > self.limits.max_executions:
            raise RunError(
                f"A job of {executions} shots is over IBM's limit of "
                f"{self.limits.max_executions}; split it."
            )
        with self._calling("submit the job"):
            options = self._sampler_options(sweeps[0].program.twirl, shots, tag, seconds)
            try:
                pubs = [valid_pub(s, self._device, twirled="twirling" in options) for s in sweeps]
            except (IBMInputValueError, ValueError) as error:
                # Only the first sentence of IBM's long message names the gate.
                fault = self._quote(getattr(error, "message", str(error)).split(". ")[0])
                raise RunError(
                    f"The circuit cannot run on {self._device.name}, so it was not submitted "
                    f"({fault}). If the device has changed, start a new run."
                ) from None
            self._require_quota(self._instance, "nothing more was submitted")
            sampler = Sampler(self._batch or self._device, options)
            return str(sampler.run(pubs, shots=shots, dry_run=self._options.dry_run).job_id())

    @contextmanager
    def submitting_together(self) -> Iterator[None]:
        """Submit the jobs as one IBM batch, so that they wait in the device's queue only once."""
        if not self._options.dry_run:
            with suppress(RunError), self._calling("open a batch"):
                self._batch = Batch(self._device)
        try:
            yield
        finally:
            batch, self._batch = self._batch, None
            if batch:
                # A closed batch still runs its jobs. If closing fails, it expires at no cost.
                with suppress(RunError), self._calling("close the batch"):
                    batch.close()

    def describe_account(self) -> Account:
        with self._calling("report on the instance"):
            usage, details = self._service.usage_of(self._instance), self._details
            # A run with a budget can last for hours, and the device may be recalibrated meanwhile.
            date = getattr(self._device.properties(refresh=True), "last_update_date", None)
            plan = dict.fromkeys(filter(None, [details["plan"], details["pricing_type"]]))
            return Account(
                name=f"the instance {self._quote(details['name'] or self._instance)}",
                plan=self._quote(", ".join(plan)),
                seconds_left=seconds_left(usage, self._seconds_a_unit),
                device_state=self._device_state(),
                calibrated=date.isoformat() if date else None,
                remark=" ".join(self._remarks(usage)),
                batch_seconds=OPEN_BATCH_SECONDS if details["plan"] == "open" else None,
            )

    def stay_with(self, job_id: str) -> None:
        if self._service.instance_was_named or self._options.dry_run:
            return
        with self._calling(f"open {self._device.name} on the instance of job {job_id}"):
            located = self._locate(job_id)
            if located and located[0] != self._instance:
                fractional = self._options.fractional
                name, instance = self._device.name, located[0]
                self._use(self._service.backend(name, instance, use_fractional_gates=fractional))

    def _use(self, device: IBMBackend) -> None:
        """Send the next jobs to this device, at the prices of its instance's plan."""
        self._device, self._instance = device, instance_of(device)
        self._details = self._service.details(self._instance)
        prices = PLAN_PRICES.get(self._details["plan"])
        self.limits = replace(self._options.limits(device), prices=prices)

    def _require_dry_runs(self) -> None:
        """Raise `InputError` unless the instance has IBM's mock of the device, for dry runs."""
        with self._calling("list the devices"):
            listed = self._service.client(self._instance).list_backends(include_mocks=True)
        if f"mock_{self._device.name.partition('_')[2]}" not in (entry["name"] for entry in listed):
            raise InputError(
                f"This instance, on the plan {self._quote(self._details['plan'])}, has no dry runs "
                f"of {self._device.name}. IBM offers them on the Flex, Premium and On-Prem plans "
                "only. To try the service, leave out -o dry_run and make a real run of a few "
                f"seconds: pied run 3 --backend qiskit --device {self._device.name} --budget 10s."
            )

    def _remarks(self, usage: dict[str, Any]) -> Iterator[str]:
        """Yield the sentences on cost that the user should read before agreeing."""
        if (units := usage.get("usage_remaining_ru")) is not None:
            yield f"IBM counts the time left as {units:.4g} resource units."
        if self._details["plan"] == "pay-as-you-go":
            yield PAY_AS_YOU_GO_REMARK
        if slow := slow_repetition(self._device, self._options.rep_delay):
            yield slow

    def _device_state(self) -> str:
        status = self._device.status()
        if status.operational and status.status_msg == "active":
            return f"online, with {status.pending_jobs} in its queue"
        state = self._quote(status.status_msg) if status.operational else "offline"
        return f"{state}, so the jobs will wait until it is back"

    def _sampler_options(self, twirl: int, shots: int, tag: str, seconds: int) -> dict[str, Any]:
        options: dict[str, Any] = {
            "environment": {"job_tags": [tag]},
            "max_execution_time": seconds,
            "execution": {"rep_delay": self._options.rep_delay},
        }
        if self._options.dd:
            options["dynamical_decoupling"] = {
                "enable": True,
                "sequence_type": "XY4",
                "skip_reset_qubits": True,  # Otherwise unused qubits get pulses too.
            }
        if twirl or self._options.twirling:
            options["twirling"] = twirling_options(twirl, shots, "rzz" in self._device.target)
        return options
