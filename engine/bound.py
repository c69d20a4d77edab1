"""What every order makes, for compiled code to call without looking the name up each time."""

from typing import Final

from msgspec import structs

from strikebook.engine import events

Accepted: Final = events.Accepted
Booked: Final = events.Booked
Cancelled: Final = events.Cancelled
OrderState: Final = events.OrderState
Tops: Final = events.Tops
astuple: Final = structs.astuple
