"""What the live console reads from a running exchange, and does to it. It knows no HTTP."""
