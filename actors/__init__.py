"""One state machine a role, and the messages between them. No I/O, no clock, no Ray."""
