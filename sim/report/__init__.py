"""The report of a run, its exports, and the comparison of two runs."""
