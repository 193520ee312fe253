"""Quantum circuits that belong to no SDK, and the functions that build, decompose and fold them."""

from pied_core.circuits.folding import Folding, fold_circuit, fold_gates
from pied_core.circuits.ir import (
    CNOT,
    Angle,
    Circuit,
    ControlledSwap,
    Gate,
    Hadamard,
    Operation,
    Prepare,
    RotateY,
    RotateZ,
    WalshLayer,
    WalshTerm,
)
from pied_core.circuits.lowering import lower
from pied_core.circuits.metrics import Cost
from pied_core.circuits.protocols import PROTOCOLS
from pied_core.circuits.states import custom_state, spin_coherent_state, uniform_state
from pied_core.circuits.walsh import diagonal_layer, evolution_layer

__all__ = [
    "CNOT",
    "PROTOCOLS",
    "Angle",
    "Circuit",
    "ControlledSwap",
    "Cost",
    "Folding",
    "Gate",
    "Hadamard",
    "Operation",
    "Prepare",
    "RotateY",
    "RotateZ",
    "WalshLayer",
    "WalshTerm",
    "custom_state",
    "diagonal_layer",
    "evolution_layer",
    "fold_circuit",
    "fold_gates",
    "lower",
    "spin_coherent_state",
    "uniform_state",
]
