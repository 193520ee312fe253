"""The conformance kit for backend authors. It needs pytest."""

from pied_core.testing.conformance import BackendTests

__all__ = ["BackendTests"]
