"""Measure a run: by simulating it in this process or on a cluster, or by buying jobs."""
