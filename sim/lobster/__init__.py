"""Replays a LOBSTER message file, which records one day of a Nasdaq book, into a stock."""
