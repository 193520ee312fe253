"""IBM's service: accounts, processors and jobs."""
