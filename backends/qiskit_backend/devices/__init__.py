"""Describe a Qiskit target to PIED's compiler, route on it, and model IBM's chips."""
