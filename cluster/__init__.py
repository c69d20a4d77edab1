"""Hosts the machines: links, journals, replication, the supervisor, and the two runtimes."""
