"""Use Cirq's router to insert SWAPs where a circuit's gates do not lie on the chip's couplers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import cirq
import networkx

from pied_core.devices import Device, Instruction, Listing


def route(listing: Listing, device: Device, start: Mapping[int, int]) -> Iterator[Listing]:
    """Yield versions of a circuit with SWAPs inserted, so that its gates lie on the couplers.

    Routing starts first from PIED's initial placement of the qubits, and then from Cirq's own.

    Args:
        listing: Gates on the wires 0, 1, 2 and so on.
        device: The part of the chip that may be used.
        start: PIED's choice of a first qubit for each wire. It may be empty.
    """
    graph = networkx.Graph([tuple(map(cirq.LineQubit, pair)) for pair in device.couplers])
    for group in sorted(networkx.connected_components(graph), key=len, reverse=True):
        if len(group) < len(listing.qubits):
            return
        connected = graph.subgraph(group).copy()
        if start and group.issuperset(map(cirq.LineQubit, start.values())):
            yield _routed(listing, connected, _mapper(start, connected))
        yield _routed(listing, connected, cirq.LineInitialMapper(connected))


def _mapper(start: Mapping[int, int], graph: Any) -> Any:
    """Return a mapper that starts from `start`, with spare wires that connect its qubits.

    The spare wires are needed because Cirq's router swaps only among the qubits that it is given.
    """
    places = {cirq.LineQubit(wire): cirq.LineQubit(qubit) for wire, qubit in start.items()}
    first, *others = taken = list(places.values())
    for qubit in others:
        if not networkx.has_path(graph.subgraph(places.values()), first, qubit):
            for spare in networkx.shortest_path(graph, first, qubit):
                if spare not in taken:
                    places[cirq.LineQubit(-1 - spare.x)] = spare
    return cirq.HardCodedInitialMapper(places)


def _routed(listing: Listing, graph: Any, mapper: Any) -> Listing:
    # The router needs only each gate's qubits, so it gets identity gates tagged with PIED's gates.
    readings = [Instruction("measure", (wire,)) for wire in listing.measured]
    circuit = cirq.Circuit(
        cirq.IdentityGate(len(gate.qubits)).on(*map(cirq.LineQubit, gate.qubits)).with_tags(gate)
        for gate in (*listing.instructions, *readings)
    )
    routed, first_place, last_place = cirq.RouteCQC(graph).route_circuit(
        circuit, initial_mapper=mapper
    )
    gates = []
    for operation in routed.all_operations():
        (gate,) = operation.tags or [Instruction("swap", ())]
        if gate.name != "measure":
            gates.append(replace(gate, qubits=tuple(qubit.x for qubit in operation.qubits)))
    ends = (last_place[first_place[cirq.LineQubit(wire)]] for wire in listing.measured)
    return Listing(tuple(gates), tuple(qubit.x for qubit in ends))
