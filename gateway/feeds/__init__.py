"""The market data feeds: their publishers, their recovery service and a subscriber."""
