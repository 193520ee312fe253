"""Studies of several devices, runs or mitigations, each of which ends in one table."""
