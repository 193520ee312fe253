"""Cirq's devices as chips of the device layer: Google's models, and the device of a sampler."""
