"""Compiling a circuit into native gates on a chip's best qubits, for one copy or for many."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, islice

from pied_core.circuits import Circuit, Cost
from pied_core.devices.arrangement import allowed_part
from pied_core.devices.copy_packing import pack
from pied_core.devices.device import Device, has_native_zz
from pied_core.devices.expectation import damping, first_broken, success
from pied_core.devices.instructions import Listing, with_zz_gates
from pied_core.devices.native import native_copies, to_native
from pied_core.devices.native_cost import as_estimated, native_cost
from pied_core.devices.parity_network import parity_networks
from pied_core.devices.placement import ChipGraph, CircuitGraph
from pied_core.devices.pruning import prune
from pied_core.devices.router_input import in_common_gates, initial_layout
from pied_core.errors import InputError

Router = Callable[[Listing, Device, Mapping[int, int]], Iterable[Listing]]

_NETWORK, _PLAIN = "parity network", "plain"
# A parity network nearly always beats the plain decomposition, so the latter is routed only twice.
_PLAIN_ROUTINGS_BESIDE_A_NETWORK = 2

_Form = tuple[str, Listing]
"""A decomposition of a circuit into standard gates, with the name that a run folder stores."""


@dataclass(frozen=True)
class PlacedCopies:
    """Copies of a circuit, compiled to run side by side on separate qubits of a chip.

    Attributes:
        strategy: The name of the decomposition used, "plain" or "parity network".
        listings: The native gates of each copy, starting with the copy of least expected error.
    """

    strategy: str
    listings: tuple[Listing, ...]


class Compiler:
    """Places circuits on a device's qubits and rewrites them in the device's native gates.

    If `qubits` is given, only those qubits of the device are used.
    """

    def __init__(self, device: Device, qubits: Sequence[int] | None, router: Router | None) -> None:
        self._device, self._router = allowed_part(device, qubits), router
        self._is_limited = qubits is not None
        self._graph = ChipGraph(self._device)
        self._native_zz = has_native_zz(self._device)
        self._forecasts: dict[Circuit, tuple[tuple[float, ...], Cost]] = {}

    def forecast(self, circuit: Circuit) -> tuple[tuple[float, ...], Cost]:
        """Predict the noise and the cost of running copies of a circuit side by side on the chip.

        The result is cached, since the planner asks about the same circuit more than once.

        Returns:
            The fraction of the ideal signal that is expected to survive in each copy, highest
                first, and the cost of the copies when they are twirled.
        """
        if circuit not in self._forecasts:
            device, native_zz = self._device, self._native_zz
            listings = self.place(circuit, None, hurried=True).listings
            signals = (damping(as_estimated(each, device, native_zz), device) for each in listings)
            cost = native_cost(listings, device, native_zz=native_zz, gets_paulis=True)
            self._forecasts[circuit] = tuple(sorted(signals, reverse=True)), cost
        return self._forecasts[circuit]

    def place(self, circuit: Circuit, copies: int | None, *, hurried: bool = False) -> PlacedCopies:
        """Choose qubits for each copy of a circuit, and rewrite each copy in native gates.

        The router is called only if no decomposition of the circuit fits the couplers as it is.

        Args:
            circuit: The circuit to compile.
            copies: The number of copies to run side by side. With None, the number is chosen to
                maximise the sum over the copies of (fraction of the signal that survives)².
            hurried: Whether to take the router's first answer and not the best of several.
        """
        options = []
        for strategy, listing in self._native_forms(circuit):
            places = pack(CircuitGraph.of(listing), self._graph, copies)
            options.append((strategy, listing, places))
            # One RZZ for each term beats a parity network, so stop if enough such copies fit.
            if self._native_zz and strategy == _PLAIN and len(places) >= (copies or 1):
                break
        if not any(places for _, _, places in options):
            forms = self._forms(circuit, compact=False)
            routed = self._best_routing(forms[-1:] if hurried else forms, 1 if hurried else None)
            places = pack(CircuitGraph.of(routed[1]), self._graph, copies)
            options = [(*routed, places or [(0.0, {q: q for q in routed[1].qubits})])]
        strategy, listing, places = min(
            (option for option in options if option[2]),
            key=lambda option: (-len(option[2]) if copies else 0, option[2][0][0]),
        )
        if copies and len(places) < copies:
            apart = "" if self._device.is_fully_connected else " with an idle qubit between them"
            raise InputError(
                f"{copies} copies of {len(listing.qubits)} qubits do not fit on {self._where}"
                f"{apart}; give --copies {len(places)} or fewer, or lower N."
            )
        placed = native_copies(listing, [qubit_of for _, qubit_of in places], self._device)
        return PlacedCopies(strategy, tuple(placed))

    def leave_to_router(self, circuit: Circuit) -> PlacedCopies:
        """Compile one copy of a circuit on the qubits that the SDK's router chooses."""
        strategy, listing = self._best_routing(self._forms(circuit, compact=True), None)
        return PlacedCopies(strategy, (listing,))

    def _native_forms(self, circuit: Circuit) -> list[_Form]:
        """Return the decompositions that take the fewest of the device's own two-qubit gates."""
        use_iswap = self._device.two_qubit_gates == ("iswap",)
        if not (self._native_zz or use_iswap):
            return self._forms(circuit, compact=False)
        pruned = prune(circuit)
        networks = parity_networks(pruned, use_rzz=True, use_iswap=use_iswap)
        return self._small_enough(with_zz_gates(pruned), networks)

    def _forms(self, circuit: Circuit, *, compact: bool) -> list[_Form]:
        """Return the decompositions into CNOTs, which any router takes."""
        pruned = prune(circuit)
        networks = parity_networks(pruned, use_rzz="rzz" in self._for_router.gates)
        return self._small_enough(Listing.of(pruned, compact=compact), networks)

    def _small_enough(self, plain: Listing, networks: list[Listing]) -> list[_Form]:
        """Return each decomposition with its name, unless the device has too few qubits for it."""
        forms = [(_PLAIN, plain), *((_NETWORK, network) for network in networks)]
        needed, offered = min(len(form.qubits) for _, form in forms), len(self._device.qubits)
        if needed > offered:
            raise InputError(
                f"The circuit needs {needed} qubits and "
                + (
                    f"--qubits names {offered}; name more, or lower N."
                    if self._is_limited
                    else f"{self._device.name} has {offered}; lower N, or choose a larger device."
                )
            )
        return [(strategy, form) for strategy, form in forms if len(form.qubits) <= offered]

    def _best_routing(self, forms: list[_Form], most: int | None) -> _Form:
        """Route each decomposition up to `most` times, and return the result with least error."""
        candidates = list(self._routings(forms, most, self._for_router))
        if not candidates and not self._graph.usable.all():
            # A router may put gates on broken qubits, so it gets a second try without them.
            working = self._for_router.within(
                list(compress(self._device.qubits, self._graph.usable))
            )
            fitting = [form for form in forms if len(form[1].qubits) <= len(working.qubits)]
            candidates = list(self._routings(fitting, most, working))
        if not candidates:
            raise self._no_place(forms[-1][1])
        return max(candidates, key=lambda candidate: success(candidate[1], self._device))

    def _routings(self, forms: list[_Form], most: int | None, part: Device) -> Iterator[_Form]:
        """Yield the routed circuits in native gates, skipping any that uses a broken gate."""
        if self._router is None:
            return
        for strategy, form in forms:
            wires = form.moved({qubit: wire for wire, qubit in enumerate(form.qubits)})
            is_unlikely = strategy == _PLAIN and len(forms) > 1
            routings = self._router(wires, part, initial_layout(wires, self._graph))
            for routed in islice(
                routings, _PLAIN_ROUTINGS_BESIDE_A_NETWORK if is_unlikely else most
            ):
                is_native = all(map(self._device.supports, routed.instructions))
                native = routed if is_native else to_native(routed, self._device)
                if not first_broken(native, self._device):
                    yield strategy, native

    @cached_property
    def _for_router(self) -> Device:
        return in_common_gates(self._device)

    def _no_place(self, listing: Listing) -> InputError:
        size = len(listing.qubits)
        other = "name other --qubits" if self._is_limited else "choose another device"
        if self._router or CircuitGraph.of(listing).is_line:
            broken = int((~self._graph.usable).sum())
            why = f", where {broken} of the qubits cannot be used since a gate on them is broken"
            return InputError(
                f"There is no place for {size} qubits on the working couplers of {self._where}"
                f"{why * bool(broken)}; lower N, or {other}."
            )
        return InputError(
            f"This circuit's gates do not fit the couplers of {self._where}, and its backend has "
            "no router; use the echo protocol with the uniform state, which needs only a line of "
            "qubits, or give the backend a `route` method."
        )

    @property
    def _where(self) -> str:
        return (
            f"the chosen qubits of {self._device.name}" if self._is_limited else self._device.name
        )
