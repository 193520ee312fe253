"""Measuring a run: as a simulation, here or on a cluster, or as paid jobs."""
