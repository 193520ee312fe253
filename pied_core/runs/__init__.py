"""From options to samples: planning, compiling, executing and storing."""
