"""File formats and Python values, read into tables and trees. Nothing here knows about PIED."""
