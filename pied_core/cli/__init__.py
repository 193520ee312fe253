"""The `pied` command line. Each command calls the function of the Python API that does its work."""

from pied_core.cli.app import main

__all__ = ["main"]
