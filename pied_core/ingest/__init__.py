"""Reading the curves and counts that users bring, from files, folders and Python values."""
