"""Option chains: read from the files that users download, or generated."""
