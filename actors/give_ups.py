"""Rule 507: which members may give up which clearing numbers."""

from msgspec import Struct

from strikebook.actors.messages import GiveUpRevoked, RestrictGiveUp
from strikebook.engine import trading_calendar as calendar

OPT_IN_DELAY = 90 * 24 * 60 * calendar.MINUTE


class GiveUps(Struct):
    changes: dict[str, list[tuple[int, list[str] | None]]] = {}
    """For each number, when each list of authorized members takes effect. None is everyone."""

    def restrict(self, now: int, request: RestrictGiveUp) -> list[GiveUpRevoked]:
        """A new restriction takes ninety days, and a change to one the next business day."""
        current = self._authorized(now, request.number)
        changes = self.changes.get(request.number, [])
        pending = [starts for starts, members in changes if starts > now and members is not None]
        starts = min([now + OPT_IN_DELAY, *pending])
        if request.at_once:
            starts = now
        elif current is not None or request.authorized is None:
            day = calendar.next_trading_day(calendar.day_of(now))
            starts = calendar.moment(day, calendar.PRE_OPENING)
        self.changes[request.number] = [(0, current), (starts, request.authorized)]
        kept = current if request.authorized is None else request.authorized
        return [
            GiveUpRevoked(m, request.number, starts) for m in current or [] if m not in (kept or [])
        ]

    def allows(self, now: int, member: str, number: str) -> bool:
        authorized = self._authorized(now, number)
        return authorized is None or member in authorized

    def _authorized(self, now: int, number: str) -> list[str] | None:
        in_effect = [members for starts, members in self.changes.get(number, []) if starts <= now]
        return in_effect[-1] if in_effect else None
