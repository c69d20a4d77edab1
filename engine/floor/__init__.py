"""Sapphire's trading floor: Rules 2030, 2040 and 2045."""
