"""Checks a run from the members' own records."""
