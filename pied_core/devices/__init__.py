"""A device, and compiling for it."""
