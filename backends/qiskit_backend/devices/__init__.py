"""Qiskit's devices: their descriptions, native gates and noise."""
