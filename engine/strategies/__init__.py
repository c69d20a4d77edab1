"""Rules 518 and 532(b): complex orders. A class owns its strategies, so all legs trade at once."""
