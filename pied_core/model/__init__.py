"""The values that cross layers: what is to be measured, what was, and what came of it."""
