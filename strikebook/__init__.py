"""Strikebook: a distributed exchange on Ray that follows MIAX's published rulebooks.

The public interface is the command line and the file formats. Every subpackage is internal.
"""

__all__ = ["__version__"]

__version__ = "0.1.0"
