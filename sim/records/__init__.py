"""The exchange's daily records, worked out from what members sent and heard."""
