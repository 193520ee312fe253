"""Describe a `cirq.Device` to PIED's compiler, and run the compiled gates on it."""
