"""The binary protocols: their layouts, and the framing under them."""
