"""The live console: its server, and the files of its page."""
