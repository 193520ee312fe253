"""From a measurement to a result: opening the data, estimating, and advising."""
