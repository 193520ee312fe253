"""Compiling a circuit into native gates on a chip's best qubits, for one copy or for many."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from pied_core.circuits import Circuit
from pied_core.devices.arrangement import Forecast, allowed_part
from pied_core.devices.copy_packing import pack
from pied_core.devices.device import Device
from pied_core.devices.expectation import damping, seconds_per_shot, success
from pied_core.devices.instructions import Listing, side_by_side
from pied_core.devices.native import native_copies, to_native
from pied_core.devices.parity_network import parity_networks
from pied_core.devices.placement import ChipGraph, CircuitGraph
from pied_core.devices.pruning import prune
from pied_core.errors import InputError

Router = Callable[[Listing, Device, Mapping[int, int]], Iterable[Listing]]

_NETWORK, _PLAIN = "parity network", "plain"
# A parity network nearly always beats the plain decomposition, so the latter is routed only twice.
_PLAIN_ROUTINGS_BESIDE_A_NETWORK = 2
# On IBM's heavy-hex lattices a qubit has at most 3 neighbours, so an initial layout has no more.
_MOST_BRANCHES = 3


@dataclass(frozen=True)
class PlacedCopies:
    """The native gates of each copy, the best first, and the name of the decomposition used."""

    strategy: str
    listings: tuple[Listing, ...]


class Compiler:
    """A compiler for a device, or for the part of the device on `qubits`."""

    def __init__(self, device: Device, qubits: Sequence[int] | None, router: Router | None) -> None:
        self._device, self._router = allowed_part(device, qubits), router
        self._is_limited = qubits is not None
        self._graph = ChipGraph(self._device)
        self._forecasts: dict[Circuit, Forecast] = {}

    def forecast(self, circuit: Circuit) -> Forecast:
        """Predict the result of `place`. It is cached, since the planner asks more than once."""
        if circuit not in self._forecasts:
            listings = self.place(circuit, None, hurried=True).listings
            self._forecasts[circuit] = Forecast(
                tuple(sorted((damping(each, self._device) for each in listings), reverse=True)),
                seconds_per_shot(side_by_side(listings), self._device),
                max(listing.two_qubit_gates for listing in listings),
            )
        return self._forecasts[circuit]

    def place(self, circuit: Circuit, copies: int | None, *, hurried: bool = False) -> PlacedCopies:
        """Choose the qubits of each copy, and rewrite the circuit in native gates there.

        The router is called only if no decomposition of the circuit fits the couplers as it is.

        Args:
            circuit: The circuit to compile.
            copies: The number of copies. With None, it is the number that gives the most signal.
            hurried: Whether to take the router's first answer and not the best of several.
        """
        forms = self._forms(circuit, compact=False)
        options = [(*form, pack(CircuitGraph.of(form[1]), self._graph, copies)) for form in forms]
        if not any(places for _, _, places in options):
            routed = self._best_routing(forms[-1:] if hurried else forms, 1 if hurried else None)
            places = pack(CircuitGraph.of(routed[1]), self._graph, copies)
            options = [(*routed, places or [(0.0, {q: q for q in routed[1].qubits})])]
        strategy, listing, places = min(
            (option for option in options if option[2]),
            key=lambda option: (-len(option[2]) if copies else 0, option[2][0][0]),
        )
        if copies and len(places) < copies:
            raise InputError(
                f"{copies} copies of {len(listing.qubits)} qubits do not fit on {self._where} with "
                f"an idle qubit between them; give --copies {len(places)} or fewer, or lower N."
            )
        placed = native_copies(listing, [qubit_of for _, qubit_of in places], self._device)
        return PlacedCopies(strategy, tuple(placed))

    def leave_to_router(self, circuit: Circuit) -> PlacedCopies:
        """Compile one copy on the qubits that the SDK's router chooses."""
        strategy, listing = self._best_routing(self._forms(circuit, compact=True), None)
        return PlacedCopies(strategy, (listing,))

    def _forms(self, circuit: Circuit, *, compact: bool) -> list[tuple[str, Listing]]:
        """Return the named decompositions of a circuit: gate by gate, then any parity networks."""
        pruned = prune(circuit)
        networks = parity_networks(pruned, use_rzz="rzz" in self._device.gates)
        forms = [(_PLAIN, Listing.of(pruned, compact=compact)), *((_NETWORK, n) for n in networks)]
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

    def _best_routing(
        self, forms: list[tuple[str, Listing]], most: int | None
    ) -> tuple[str, Listing]:
        """Route each decomposition up to `most` times, and return the result with least error."""
        candidates = []
        for strategy, form in forms:
            wires = form.moved({qubit: wire for wire, qubit in enumerate(form.qubits)})
            is_unlikely = strategy == _PLAIN and len(forms) > 1
            routings = self._router(wires, self._device, self._start(wires)) if self._router else ()
            for routed in islice(
                routings, _PLAIN_ROUTINGS_BESIDE_A_NETWORK if is_unlikely else most
            ):
                is_native = all(map(self._device.supports, routed.instructions))
                candidates.append(
                    (strategy, routed if is_native else to_native(routed, self._device))
                )
        if not candidates:
            raise self._no_place(forms[-1][1])
        return max(candidates, key=lambda candidate: success(candidate[1], self._device))

    def _start(self, listing: Listing) -> dict[int, int]:
        """Suggest an initial layout to the router, in which the earliest gates need no SWAP.

        Gates are taken in order for as long as they form a tree, such as a parity network's line.
        """
        groups = {wire: {wire} for wire in listing.qubits}
        branches, tree = dict.fromkeys(groups, 0), []
        most = min(self._graph.degree, _MOST_BRANCHES)
        for step in listing.instructions:
            first, second = step.qubits[0], step.qubits[-1]
            if len(step.qubits) == 1:
                tree.append(step)
            elif second not in groups[first] and max(branches[first], branches[second]) < most:
                joined = groups[first] | groups[second]
                groups.update(dict.fromkeys(joined, joined))
                branches.update({wire: branches[wire] + 1 for wire in step.qubits})
                tree.append(step)
        places = pack(CircuitGraph.of(Listing(tuple(tree), listing.measured)), self._graph, 1)
        return places[0][1] if places else {}

    def _no_place(self, listing: Listing) -> InputError:
        size = len(listing.qubits)
        other = "name other --qubits" if self._is_limited else "choose another device"
        if self._router or CircuitGraph.of(listing).is_line:
            return InputError(
                f"There is no place for {size} qubits on the working couplers of {self._where}; "
                f"lower N, or {other}."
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
