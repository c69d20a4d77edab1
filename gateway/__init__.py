"""Member interfaces: FIX, binary quoting and market data feeds."""
