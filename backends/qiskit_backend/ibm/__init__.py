"""Run circuits on IBM's processors: logging in, submitting jobs and fetching their results."""
