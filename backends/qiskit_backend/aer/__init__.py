"""Simulating on Aer."""
