"""Qiskit's chips: their descriptions, their router, and IBM's models of them."""
