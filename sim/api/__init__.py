"""The Python API, which `strikebook` exports."""
