"""Simulate circuits with Qiskit Aer."""
