"""The scenario language: reading a file, playing it, and checking its expectations."""
