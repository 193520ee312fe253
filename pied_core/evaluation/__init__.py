"""From a measurement to a result, and the fits and comparisons that rest on results."""
