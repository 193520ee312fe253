"""The tests that every backend must pass."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, cast, get_args

import numpy as np
import pytest

from pied_core.circuits import Folding
from pied_core.devices import Arrangement, Device, DeviceBackend, DeviceProgram
from pied_core.devices.device import has_native_zz
from pied_core.plugins import Ability, Backend, InputError, Sweep, open_backend
from pied_core.testing.bench import FOLDINGS, Bench, seeds_for
from pied_core.testing.cases import CHAIN, CIRCUIT_CASES, COIN_TOSSES, NOISE_CASES, TOO_LARGE, Case
from pied_core.testing.checks import check_independent, require
from pied_core.testing.chip_checks import check_copies, check_placed, twirled_program, variants
from pied_core.testing.gate_count import (
    YARDSTICK,
    GateSummary,
    check_gate_count,
    check_plan,
    gate_report,
    needed_cost,
)
from pied_core.testing.job_runner import Jobs
from pied_core.testing.protocol_cases import ECHO, PROTOCOL_CASES
from pied_core.testing.queue_checks import (
    check_account_and_bill,
    check_job_outlives_the_process,
    check_repeated_submission,
)
from pied_core.testing.sdk_circuits import NativeGates, gates_in

_NOISE = 0.2
_BENCHES: dict[tuple[type, float], Bench] = {}
"""The tests of a class share one `Bench`, so that a circuit is compiled and paid for once."""


def _name(value: Case | Folding) -> str:
    return value.name if isinstance(value, Case) else f"{value.method} {value.scale:g}"


def _skip_if_refused(bench: Bench, case: Case) -> None:
    if reason := bench.refusal(case):
        pytest.skip(reason)


class BackendTests:
    """The conformance tests, which check that a backend runs PIED's circuits correctly.

    Subclass this in a test file, under a name that starts with `Test`, and run pytest.

        class TestAcme(BackendTests):
            backend = "acme"

    The tests of an optional feature, such as "folding" or "remote", are skipped unless the
    backend's `abilities` include that feature.

    Attributes:
        backend: The backend's name, or an object that `open_backend` takes.
        device: The device to open; None is the backend's default.
        options: The backend's own options.
        tolerance: How far the device's own noise may move a probability. Twice this is allowed in
            the deeper circuits of the echo, swap and bell protocols. The tolerance is not used if
            the backend is `noiseless`.
        shots: The shots at each time. By default 4000, or 500 where they cost money.
        timeout: The longest wait for a remote job, in seconds.
        seeded: Whether to test that equal seeds give equal counts. Those tests are also skipped if
            the backend's `seedable` is False.
    """

    backend: ClassVar[object]
    device: ClassVar[str | None] = None
    options: ClassVar[Mapping[str, object]] = {}
    tolerance: ClassVar[float] = 0.15
    shots: ClassVar[int | None] = None
    timeout: ClassVar[float] = 3600.0
    seeded: ClassVar[bool] = True
    _summary: GateSummary | None = None

    @classmethod
    def open(cls, noise: float = 0.0) -> Backend:
        """Return a new instance of the backend. Override this to test one that is not installed.

        Args:
            noise: The value of `--noise` to open it with.
        """
        return open_backend(cls.backend, cls.device, noise, cls.options)

    def check_native(self, native: Any) -> None:
        """Override this to have your SDK validate a circuit. By default it does nothing.

        Args:
            native: What your `translate` returned for one of the test circuits. The time t is an
                unbound parameter, except on a machine with `rzz` or `rxx`, where t is bound.
        """

    def native_gates(self, native: Any) -> NativeGates | None:
        """Return the name and the number of qubits of each gate in one of your SDK's circuits.

        The default reads the circuits of Qiskit, Cirq, Braket, pytket and PennyLane, OpenQASM text
        and lists of dictionaries. Override this method for any other type of circuit, or the test
        that counts your gates is skipped.

        Args:
            native: What your `translate` returned for one of the test circuits.
        """
        return gates_in(native)

    def test_declarations(self) -> None:
        backend = self._bench().backend
        known = get_args(Ability)
        require(
            set(backend.abilities) <= set(known),
            f"`abilities` is {backend.abilities}; the known ones are {', '.join(known)}.",
        )
        require(
            0 < backend.precision <= 1e-3,
            f"`precision` is {backend.precision}; it must be above 0 and at most 0.001.",
        )

    @pytest.mark.parametrize("case", CIRCUIT_CASES, ids=_name)
    def test_circuit(self, case: Case) -> None:
        bench = self._bench()
        _skip_if_refused(bench, case)
        if bench.chip:
            check_placed(case, bench.program(case), bench.chip)
        bench.check(case)

    @pytest.mark.parametrize("case", PROTOCOL_CASES, ids=_name)
    def test_protocol(self, case: Case) -> None:
        self.test_circuit(case)

    def test_gate_count(self) -> None:
        bench = self._bench()
        try:
            cost = bench.backend.compile(YARDSTICK).cost()
        except InputError as error:
            pytest.skip(str(error))
        needed = needed_cost(bench.chip)
        if self._summary:
            self._summary.reports.append(gate_report(bench.backend.label, cost, needed))
        check_gate_count(bench.backend.label, cost, needed)

    def test_the_plan_counts_what_runs(self) -> None:
        chip, backend = self._chip(), cast(DeviceBackend, self._bench().backend)
        for case in (CHAIN, ECHO):
            _skip_if_refused(self._bench(), case)
            for what, planned, program in variants(case, self._bench()):
                # At t = 0 every ZZ angle is 0, and an SDK may drop such gates.
                for t in (0.0, *case.times):
                    gates = self.native_gates(backend.translate(program.listing.at(t)))
                    if gates is None:
                        pytest.skip("the kit cannot read this SDK's circuits; write `native_gates`")
                    check_plan(f"{what}, at t = {t:g}", planned, gates, chip)

    def test_one_time_and_one_shot(self) -> None:
        bench = self._local_bench()
        bench.sample(bench.program(CHAIN), CHAIN.times[:1], seeds=[2**63 - 1], shots=1)

    def test_samples_are_independent(self) -> None:
        bench = self._bench()
        counts = bench.counts(COIN_TOSSES)
        if not bench.remote:
            program, other_seeds = bench.program(COIN_TOSSES), seeds_for(COIN_TOSSES, 2)
            counts = np.vstack([counts, bench.sample(program, COIN_TOSSES.times, other_seeds)])
        check_independent(counts, may_drift=bench.costs_money)

    def test_seeds_repeat(self) -> None:
        bench = self._seeded_bench()
        first, seeds = bench.counts(COIN_TOSSES), seeds_for(COIN_TOSSES, 1)
        for program in (bench.program(COIN_TOSSES), self.open().compile(COIN_TOSSES.circuit)):
            require(
                np.array_equal(bench.sample(program, COIN_TOSSES.times, seeds), first),
                "The same times and seeds gave other counts on a second call. Seed each row with "
                "`seeds[i]`; in some SDKs a seed repeats only on a new simulator object. If yours "
                "cannot be seeded, set `seedable = False` on the backend.",
            )

    def test_rows_do_not_depend_on_chunks(self) -> None:
        bench = self._seeded_bench()
        case = replace(COIN_TOSSES, times=(0.7, 1.2, 0.9, 1.1))
        program, seeds = bench.program(COIN_TOSSES), seeds_for(case, 1)
        together = bench.sample(program, case.times, seeds)
        for part in (slice(2, 3), slice(None, None, -1)):
            require(
                np.array_equal(
                    bench.sample(program, case.times[part], seeds[part]), together[part]
                ),
                "A row changed with its place among the times, so a resumed or parallel run would "
                "differ. Row i must depend on `times[i]` and `seeds[i]` alone.",
            )

    def test_cost(self) -> None:
        cost = self._bench().program(CHAIN).cost()
        timed = cost.seconds_per_shot is None or 0 < cost.seconds_per_shot < np.inf
        require(
            cost.qubits >= 3 and cost.two_qubit_gates >= 2 and cost.depth >= 2 and timed,
            f"Program.cost gave {cost} for a circuit of 3 qubits, a ZZ term and a CNOT. Count what "
            "is really run, and give seconds_per_shot as a positive time or None.",
        )

    def test_facts_restore_the_program(self) -> None:
        bench = self._bench()
        program = bench.program(CHAIN)
        try:
            stored = json.loads(json.dumps(program.facts(), allow_nan=False))
        except (TypeError, ValueError) as error:
            raise AssertionError(f"Program.facts must be plain JSON: {error}.") from error
        again = self.open().recompile(CHAIN.circuit, stored)
        same = json.loads(json.dumps(again.facts())) == stored and again.cost() == program.cost()
        if same and self._takes_seeds():
            counts = bench.sample(again, CHAIN.times, seeds_for(CHAIN, 1))
            same = np.array_equal(counts, bench.counts(CHAIN))
        require(
            same,
            "A new backend's `recompile(circuit, facts)` must give the program that reported those "
            "facts: the same facts, cost and samples. A resumed run relies on it.",
        )

    def test_too_large_a_circuit_is_refused(self) -> None:
        backend = self._bench().backend
        if not backend.noiseless:
            pytest.skip("only an ideal simulator is bound by this machine's memory")
        try:
            backend.compile(TOO_LARGE)
        except InputError:
            return
        raise AssertionError(
            "`compile` took 64 entangled, measured qubits. Call `require_memory` before allocating."
        )

    @pytest.mark.parametrize("case", NOISE_CASES, ids=_name)
    def test_noise(self, case: Case) -> None:
        bench = self._noisy_bench()
        require(not bench.backend.noiseless, "`noiseless` must be False when there is noise.")
        bench.check(case)

    @pytest.mark.parametrize("folding", FOLDINGS, ids=_name)
    def test_folding(self, folding: Folding) -> None:
        bench = self._bench_with("folding")
        plain, folded = (bench.program(CHAIN, how).cost() for how in (None, folding))
        require(
            (folded.qubits, folded.two_qubit_gates)
            == (plain.qubits, folding.scale * plain.two_qubit_gates),
            f"{folding} turned {plain} into {folded}. It must multiply the two-qubit gates by its "
            "scale, on the same qubits. Override Backend.fold to fold after your compiler has run.",
        )
        bench.check(CHAIN, folding)

    @pytest.mark.parametrize("folding", FOLDINGS, ids=_name)
    def test_folding_raises_the_noise(self, folding: Folding) -> None:
        self._bench_with("folding")
        self._noisy_bench().check(CHAIN, folding)

    @pytest.mark.parametrize("case", PROTOCOL_CASES, ids=_name)
    def test_native_gates_and_couplers(self, case: Case) -> None:
        bench, chip = self._bench(), self._chip()
        _skip_if_refused(bench, case)
        check_placed(case, bench.program(case), chip)
        for _, _, program in variants(case, bench):
            check_placed(case, program, chip)
            self._validate(program, case)

    def test_copies_and_twirls(self) -> None:
        bench = self._bench()
        self._chip()
        backend = cast(DeviceBackend, bench.backend)
        try:
            program = backend.arrange(CHAIN.circuit, Arrangement(copies=2, twirl=2))
        except InputError as error:
            pytest.skip(str(error))
        self._validate(program.twirled(1), CHAIN)
        check_copies(CHAIN, program, bench)

    def test_twirling_with_folding(self) -> None:
        bench = self._bench()
        self._chip()
        _skip_if_refused(bench, CHAIN)
        program = twirled_program(CHAIN, bench) or pytest.skip("the options rule out twirling")
        if "folding" in bench.backend.abilities:
            program = cast(DeviceProgram, bench.backend.fold(program, FOLDINGS[0]))
        check_copies(CHAIN, program, bench)

    def test_jobs_outlive_the_process(self) -> None:
        bench = self._bench_with("remote")
        job, backend = bench.finished_jobs[0], bench.backend
        options = backend.options.model_dump(mode="json")
        queue = backend.queue_without_device(backend.device, options) or self.open().queue()
        check_job_outlives_the_process(Jobs(queue, self.timeout), job)

    def test_twin_jobs_are_found_and_cancelled(self) -> None:
        bench = self._bench_with("remote")
        sweep = Sweep(bench.program(CHAIN), np.ones(1))
        check_repeated_submission(
            bench.jobs, lambda: Jobs(self.open().queue(), self.timeout), sweep
        )

    def test_account_and_bill(self) -> None:
        bench = self._bench_with("remote")
        check_account_and_bill(bench.jobs, bench.finished_jobs[0])

    @pytest.fixture(autouse=True)
    def _print_gate_counts_at_the_end(self, pytestconfig: pytest.Config) -> None:
        if not pytestconfig.pluginmanager.has_plugin(__name__):
            pytestconfig.pluginmanager.register(GateSummary(), __name__)
        self._summary = pytestconfig.pluginmanager.get_plugin(__name__)

    @classmethod
    def _bench(cls, noise: float = 0.0) -> Bench:
        if (cls, noise) not in _BENCHES:
            backend = cls.open(noise)
            ideal = (cls._bench().backend if noise else backend).noiseless
            tolerance = 0.0 if ideal else cls.tolerance
            _BENCHES[cls, noise] = Bench(backend, cls.shots, tolerance, cls.timeout)
        return _BENCHES[cls, noise]

    def _validate(self, program: DeviceProgram, case: Case) -> None:
        """Pass a compiled test circuit, as the SDK's own object, to `check_native`.

        RZZ and RXX angles are in the device's range only once t is bound. So a circuit for a
        machine with those gates is checked at each time separately.
        """
        if not has_native_zz(program.device):
            return self.check_native(program.native)
        for t in (0.0, *case.times):
            self.check_native(program.backend.translate(program.listing.at(t)))
        return None

    def _bench_with(self, ability: Ability) -> Bench:
        if ability not in self._bench().backend.abilities:
            pytest.skip(f"the backend does not claim the ability {ability!r}")
        return self._bench()

    def _local_bench(self) -> Bench:
        if self._bench().remote:
            pytest.skip("a remote device takes jobs, and no seeds")
        return self._bench()

    def _takes_seeds(self) -> bool:
        bench = self._bench()
        return self.seeded and bench.backend.seedable and not bench.costs_money

    def _seeded_bench(self) -> Bench:
        if not self._takes_seeds():
            pytest.skip("the device takes no seeds, or its shots are paid for")
        return self._bench()

    def _chip(self) -> Device:
        return self._bench().chip or pytest.skip("the backend describes no chip")

    def _noisy_bench(self) -> Bench:
        self._bench_with("noise")
        return self._bench(_NOISE)
