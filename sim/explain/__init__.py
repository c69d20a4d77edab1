"""An order's life in plain words, from a replay of the journals."""
