"""The run folder, its checked rows, and the formats of stored files."""
