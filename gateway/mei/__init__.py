"""The market maker interface: MEI over SesM."""
