"""Measuring what a run lacks: in this process, on a cluster, or through a queue."""
