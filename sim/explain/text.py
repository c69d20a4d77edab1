"""A story as it is printed for people."""

from collections.abc import Iterator
from datetime import datetime

from strikebook.engine.trading_calendar import EASTERN
from strikebook.sim.explain.narration import name_for
from strikebook.sim.explain.story import Quotation, Story, Tier
from strikebook.sim.values import printable

MOST_ROWS = 8
"""Of one tier, apart from the order's own. JSON has them all."""


def text_of(story: Story) -> str:
    return "\n".join(printable(line).rstrip() for line in _lines(story))


def _lines(story: Story) -> Iterator[str]:
    yield f"{story.member}:{story.id} on {story.venue.capitalize()}: {story.terms}"
    yield _outcome(story)
    day = None
    for step in story.steps:
        time = datetime.fromisoformat(step.time).astimezone(EASTERN)
        yield ""
        if time.date() != day:
            day = time.date()
            yield f"{day}, Eastern time"
        yield f"{time.time().isoformat('milliseconds')}  {step.text}"
        yield from _market(step.market)
        for check in step.checks:
            yield f"  {'passed' if check.passed else 'FAILED'}  {check.text}  [{check.rule}]"
        for happening in step.happenings:
            yield f"  {happening.text}" + (f"  [{happening.rule}]" if happening.rule else "")
            for tier in happening.allocation:
                yield from _tier(tier, story)


def _outcome(story: Story) -> str:
    if not story.accepted:
        kinds = [happening.kind for step in story.steps for happening in step.happenings]
        return "It was rejected." if "rejected" in kinds else "It had not reached its class yet."
    sizes = {
        "filled here": story.filled,
        "filled away": story.filled_away,
        "cancelled": story.cancelled,
        "still open": story.open,
    }
    return f"In the end: {', '.join(f'{qty} {what}' for what, qty in sizes.items() if qty)}."


def _market(quotations: list[Quotation]) -> Iterator[str]:
    is_of_legs = len({quotation.symbol for quotation in quotations}) > 1
    names = [f"{q.market} of {q.symbol}" if is_of_legs else q.market for q in quotations]
    for name, q in zip(names, quotations, strict=True):
        bid = f"bid {q.bid_qty} at {q.bid}" if q.bid else "no bid"
        ask = f"offer {q.ask_qty} at {q.ask}" if q.ask else "no offer"
        yield f"  {name:<{max(6, *map(len, names))}}  {bid}, {ask}"


def _tier(tier: Tier, story: Story) -> Iterator[str]:
    yield f"    {tier.name}: {tier.qty}  [{tier.rule}]"
    own = (story.member, story.id)
    shown = [c for at, c in enumerate(tier.claims) if at < MOST_ROWS or (c.member, c.id) == own]
    names = [name_for((claim.member, claim.id)) for claim in shown]
    for name, claim in zip(names, shown, strict=True):
        mark = ">" if (claim.member, claim.id) == own else " "
        share = f"{claim.got} of {claim.size}" if claim.size else str(claim.got)
        yield f"    {mark} {name:<{max(map(len, names))}}  {share:<9}  {claim.working}"
    if hidden := len(tier.claims) - len(shown):
        yield f"      and {hidden} more, which got {tier.qty - sum(claim.got for claim in shown)}"
