"""The plugin as it was written for the first release of PIED. It must never change."""
