"""Computes where to draw the qubits of a chip that gives no positions. A coupler has length 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import rustworkx as rx

Pair = tuple[int, int]
Places = dict[int, tuple[float, float]]

_GAP_BETWEEN_PIECES = 2


def lay_out(couplers: Sequence[Pair], wanted: Sequence[int]) -> Places:
    """Return a position for each qubit that is connected, through couplers, to a `wanted` one.

    Parts of the chip that are not connected to each other are drawn side by side.
    """
    graph: rx.PyGraph[int, None] = rx.PyGraph(multigraph=False)
    qubits = sorted({*wanted, *(qubit for pair in couplers for qubit in pair)})
    node = dict(zip(qubits, graph.add_nodes_from(qubits), strict=True))
    graph.add_edges_from_no_data([(node[a], node[b]) for a, b in couplers])
    places: Places = {}
    left = 0.0
    for nodes in sorted(map(sorted, rx.connected_components(graph))):
        piece = graph.subgraph(nodes)
        if not set(piece.nodes()).isdisjoint(wanted):
            xy = _in_rows(piece)
            xy = _by_distances(piece) if xy is None else xy
            xy = xy - xy.min(axis=0) + (left, 0)
            places.update(zip(piece.nodes(), map(tuple, xy.tolist()), strict=True))
            left = xy[:, 0].max() + _GAP_BETWEEN_PIECES
    return places


def _in_rows(piece: "rx.PyGraph[int, None]") -> Any:
    """Return positions on a grid if the qubits are numbered row by row, and None otherwise.

    Square and heavy-hexagon lattices are numbered that way. A coupler between consecutive numbers
    then points right, and any other points down.
    """

    def step(start: int, end: int) -> tuple[int, int]:
        ahead = piece[end] - piece[start]
        return (ahead, 0) if abs(ahead) == 1 else (0, 1 if ahead > 0 else -1)

    xy = np.zeros((len(piece), 2))
    for start, end in rx.dfs_edges(piece, 0):
        xy[end] = xy[start] + step(start, end)
    fits = all((xy[end] - xy[start] == step(start, end)).all() for start, end in piece.edge_list())
    is_apart = len(np.unique(xy, axis=0)) == len(xy)
    # A long line would fit too, but with no room for the numbers of its qubits.
    return xy if fits and is_apart and (xy[:, 1].any() or len(xy) <= 24) else None


def _by_distances(piece: "rx.PyGraph[int, None]") -> Any:
    """Return positions whose distances approximate the number of couplers between the qubits."""
    # A spring layout can leave a lattice folded over itself, so it starts from the positions that
    # classical multidimensional scaling gives.
    squares = rx.distance_matrix(piece) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    start = (vectors * np.sqrt(np.abs(values)))[:, :-3:-1]
    start += np.random.default_rng(0).normal(scale=0.05, size=start.shape)
    found = rx.kamada_kawai_layout(piece, pos=dict(enumerate(map(tuple, start.tolist()))))
    xy = np.array([found[node] for node in piece.node_indices()])
    ends = xy[np.array(piece.edge_list())]
    return xy / np.median(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1))
