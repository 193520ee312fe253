"""Measurements for docs/performance.md. Run them all with `make benchmark`."""
