"""Seeing paid jobs through a vendor's queue, with none lost or repeated."""
