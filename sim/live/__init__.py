"""A live exchange: its set-up, its clock, its surroundings and its operator."""
