"""The data classes that all of PIED shares: experiments, measurements, plans and results."""
