"""Away markets: their quotes consolidated, sweeps in flight, and simulated markets. Pure."""
