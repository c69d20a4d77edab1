"""Scenarios, the simulated market, stress and chaos runs, and the auditor."""
