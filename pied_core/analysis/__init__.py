"""From a purity curve to modes and verdicts, as pure functions."""
