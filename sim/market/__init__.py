"""The simulated market: everyone who trades with the exchange."""
