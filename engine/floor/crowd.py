"""Rule 2045: who in the trading crowd gets how much at one price."""

from strikebook.engine.allocation import Share, pro_rata


def allocate(qty: int, claims: list[Share], manner: str) -> list[Share]:
    """The claims stand in the order in which they were called out."""
    shares: list[Share] = []
    if manner == "collective":
        pro_rata(qty, [Share(claim.entry, claim.qty, "2045(d)(5)") for claim in claims], shares)
        return shares
    parts = _equal_parts(qty, [claim.qty for claim in claims])
    for at, claim in enumerate(claims):
        part = parts[at] if manner == "parity" else min(qty, claim.qty)
        qty -= part
        if part:
            shares.append(
                Share(claim.entry, part, "2045(d)(4)" if manner == "parity" else "2045(d)(2)")
            )
    return shares


def _equal_parts(qty: int, sizes: list[int]) -> list[int]:
    """As equal as the sizes allow. What will not divide goes to the first."""
    parts = [0] * len(sizes)
    while qty:
        short = [at for at in range(len(sizes)) if parts[at] < sizes[at]]
        if not short:
            break
        each = max(1, qty // len(short))
        for at in short:
            more = min(min(each, qty), sizes[at] - parts[at])
            parts[at] += more
            qty -= more
    return parts
