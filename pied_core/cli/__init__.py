"""The `pied` command: thin commands over the Python API."""

from pied_core.cli.app import main

__all__ = ["main"]
