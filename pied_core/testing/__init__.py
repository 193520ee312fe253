"""The conformance kit: tests that the author of a backend runs on it with pytest."""

from pied_core.testing.conformance import BackendTests

__all__ = ["BackendTests"]
