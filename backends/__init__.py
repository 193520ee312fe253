"""The backends that ship with PIED. Each arrives through the `pied` entry-point group."""
