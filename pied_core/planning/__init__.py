"""From options to an experiment, its compiled programs and its cost. Nothing is run here."""
