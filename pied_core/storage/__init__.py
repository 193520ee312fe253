"""Reading and writing run folders, and the other files that carry a format number."""
