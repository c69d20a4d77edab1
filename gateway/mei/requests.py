"""Hands each of a maker's messages to the part that serves it."""

from collections.abc import Callable

from strikebook.gateway.mei import equotes, quotes
from strikebook.gateway.mei.equotes import Fields
from strikebook.gateway.mei.port import MEI, Port
from strikebook.gateway.mei.risk import Risk
from strikebook.gateway.service import Desk

EQUOTES = {"simple_equote": equotes.enter_simple, "complex_equote": equotes.enter_complex}
RISK: dict[str, Callable[[Risk, Fields], None]] = {
    "mass_quote_cancel": Risk.cancel_quotes,
    "mass_liquidity_cancel": Risk.cancel_liquidity,
    "quote_protection_reset": Risk.reset_quotes,
    "liquidity_protection_reset": Risk.reset_liquidity,
    "single_side_protection_reset_request": Risk.reset_side,
    "arm_settings_request": Risk.set_arm,
    "arm2_settings_request": Risk.set_arm2,
}
FIXED_SIZE = {MEI[name].type: MEI[name] for name in (*EQUOTES, *RISK)}


def take(desk: Desk, port: Port, message: bytes) -> bool:
    """Say whether it is a request at all."""
    if message.startswith(quotes.BULK.type) and len(message) >= quotes.BULK.size:
        quotes.enter(desk, port, message)
        return True
    layout = FIXED_SIZE.get(message[:2])
    if layout is None or len(message) != layout.size:
        return False
    if layout.name in EQUOTES:
        EQUOTES[layout.name](desk, port, layout.unpack(message))
    else:
        RISK[layout.name](Risk(desk, port), layout.unpack(message))
    return True
