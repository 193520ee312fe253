"""From measured curves to verdicts: what was measured, how it is mitigated, what came out."""
