"""The rules: books, allocation, execution and protections. Pure and deterministic."""
