"""The FIX service: for each member at each venue, one session for orders and one drop copy."""

from functools import partial
from typing import cast, get_args

from msgspec import Struct

from strikebook.actors.messages import AddMember, RateWarning
from strikebook.engine.equities.messages import SetRisk
from strikebook.engine.events import Adjusted, Correction, Fill
from strikebook.engine.inputs import NewOrder
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.gateway.fix import codec, dictionary, drop_copy, reports
from strikebook.gateway.fix.blotter import Blotter, Report
from strikebook.gateway.fix.dictionary import Malformed
from strikebook.gateway.fix.door import farewell
from strikebook.gateway.fix.order_entry import Account, OrderEntry
from strikebook.gateway.fix.order_news import Answer, News, OrderNews
from strikebook.gateway.fix.session import LONGEST_HEARTBEAT, MOST_WAITING, Link, Session
from strikebook.gateway.messages import FIRST_REF, Drop, Hold, Write
from strikebook.gateway.service import Desk, Service

DROP_COPY = "-DROP"
MOST_UNANSWERED = 10_000
"""Past this many requests in flight, a session is not read until half are answered."""
ANSWERS = frozenset(get_args(Answer))
NEWS = frozenset(get_args(News))


class State(Struct):
    accounts: dict[str, dict[str, Account]] = {}
    """By venue and member."""
    sessions: dict[str, Session] = {}
    connections: dict[int, str] = {}
    dropped: dict[int, int] = {}
    """When each connection was dropped, while its frames may still come."""


class FixService(Service):
    state: State

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.state = State({venue: {} for venue in desk.directories})
        self.links: dict[str, Link] = {}
        self.stirred: dict[str, None] = {}
        """The sessions that may have something to send."""

    def received(self, connection: int, frames: list[bytes]) -> None:
        state = self.state
        if connection not in state.connections and connection not in state.dropped:
            self._log_on(connection, frames[0])
            frames = frames[1:]
        if connection not in state.connections:
            return
        link = self._link(state.connections[connection])
        account = self._account_of(link.session)
        entry = None if account is None else OrderEntry(self.desk, account)
        for frame in frames:
            request = link.receive(frame) if link.session.connection else None
            if request is None:
                continue
            if entry is None:
                refusal = reports.business_reject(request.fields, "a drop copy takes no requests")
                link.session.waiting.append(refusal)
                continue
            try:
                entry.take(request)
            except Malformed as error:
                link.reject(request.fields, error)

    def drained(self, connection: int) -> None:
        if connection in self.state.connections:
            self._link(self.state.connections[connection]).session.is_draining = False

    def lost(self, connection: int) -> None:
        if connection in self.state.connections:
            self._link(self.state.connections[connection]).end()

    def restarted(self) -> None:
        for connection in list(self.state.connections):
            self.lost(connection)

    def tick(self) -> None:
        state, wall = self.state, self.desk.shared.wall
        state.dropped = {c: at for c, at in state.dropped.items() if wall - at < 60 * SECOND}
        for key in list(state.connections.values()):
            link = self._link(key)
            if (account := self._account_of(link.session)) and account.blotter.is_held:
                link.session.heard_at = wall
            link.tick()

    def sent(self, venue: str, symbol: str, message: Message) -> None:
        accounts = self.state.accounts[venue]
        if isinstance(message, NewOrder):
            is_of_set_up = message.ref < FIRST_REF and not self.desk.shared.is_live
            if is_of_set_up and message.member in accounts:
                OrderEntry(self.desk, accounts[message.member]).adopt(message)
        elif isinstance(message, AddMember | SetRisk):
            new = Account(venue, message.member, Blotter())
            account = accounts.setdefault(message.member, new)
            account.limits = message.limits if isinstance(message, AddMember) else account.limits

    def heard(self, venue: str, symbol: str, messages: list[Message]) -> None:
        accounts, now = self.state.accounts[venue], self.desk.out.now
        catalogue = self.desk.shared.catalogues[venue]
        readers: dict[str, OrderNews] = {}
        trade, side = None, 0
        for news in messages:
            kind = type(news)
            if kind in ANSWERS or kind in NEWS:
                news = cast("Answer | News", news)
                if (reader := readers.get(news.member)) is None:
                    if news.member not in accounts:
                        continue
                    reader = readers[news.member] = OrderNews(self.desk, accounts[news.member])
                if isinstance(news, Answer):
                    reader.answer(news)
                elif ((report := reader.follow(news)) or kind is Fill) and (
                    copy := self._drop_copy(venue, news.member)
                ):
                    assert report or isinstance(news, Fill)
                    _queue(copy, report or drop_copy.of_fill(catalogue, symbol, news, now))  # type: ignore[arg-type]
            elif isinstance(news, Adjusted):
                trade, side = news, -1
            elif isinstance(news, Correction):
                side += 1
                if trade is not None and (copy := self._drop_copy(venue, news.member)):
                    account = accounts[news.member]
                    about = (trade, side, news, account.blotter.find(news.id), account.next_id())
                    _queue(copy, drop_copy.of_correction(catalogue, symbol, *about, now))
            elif isinstance(news, RateWarning):
                account = accounts[news.member]
                notice = reports.risk_notice(news, account.limits, account.next_id(), now)
                account.blotter.tell(0, notice)
                readers.setdefault(news.member, OrderNews(self.desk, account))
        for reader in readers.values():
            reader.finish()
            self._release(reader.account)

    def flush(self) -> None:
        stirred, self.stirred = self.stirred, {}
        for key in stirred:
            link = self.links[key]
            if account := self._account_of(link.session):
                link.session.waiting += account.blotter.release()
                self._regulate(link.session, account.blotter)
            link.flush()

    def _release(self, account: Account) -> None:
        """Nothing is reported of the set-up, nor kept for a member that has no order here."""
        blotter, us = account.blotter, account.venue.upper()
        key = f"{us} {account.member}"
        if self.desk.shared.is_live and (key in self.state.sessions or blotter.ids):
            self._session(us, account.member)
        else:
            blotter.release()

    def _regulate(self, session: Session, blotter: Blotter) -> None:
        limit = MOST_UNANSWERED // 2 if blotter.is_held else MOST_UNANSWERED
        is_held = bool(session.connection) and len(blotter.turns) > limit
        if is_held != blotter.is_held and session.connection:
            self.desk.emit(Hold(session.connection, is_held))
        blotter.is_held = is_held

    def _log_on(self, connection: int, frame: bytes) -> None:
        state, wall = self.state, self.desk.shared.wall
        pairs = codec.split(frame)
        fields = dict(pairs)
        us, them = fields.get("56", ""), fields.get("49", "")
        venue = us.removesuffix(DROP_COPY).lower()
        known = state.sessions.get(f"{us} {them}")
        try:
            logon = dictionary.read("A", pairs, fields)
            dictionary.require(frozenset(["34"]), fields)
            if venue not in state.accounts or not us.isupper():
                raise ValueError(f"TargetCompID must be one of {', '.join(state.accounts).upper()}")
            if them not in state.accounts[venue]:
                raise ValueError("SenderCompID is no member of this venue")
            if not 0 < int(fields["108"]) <= LONGEST_HEARTBEAT:
                raise ValueError(f"HeartBtInt must be 1 to {LONGEST_HEARTBEAT}")
            if known is not None and known.connection:
                raise ValueError("this session is already logged on")
            if known is not None and wall < known.banned_until:
                raise ValueError("519C(c)(2): wait a second after a loss of communication")
        except (Malformed, ValueError) as error:
            state.dropped[connection] = wall
            self.desk.emit(Write(connection, farewell(fields, wall, str(error))))
            self.desk.emit(Drop(connection))
            return
        link = self._session(us, them)
        state.connections[connection] = f"{us} {them}"
        if account := self._account_of(link.session):
            account.blotter.cancels_on_loss = account.blotter.is_held = False
        link.log_on(connection, logon)
        if account and link.session.connection:
            account.blotter.cancels_on_loss = fields.get("96") == "1"

    def _ended(self, session: Session) -> None:
        del self.state.connections[session.connection]
        self.state.dropped[session.connection] = self.desk.shared.wall
        if account := self._account_of(session):
            OrderEntry(self.desk, account).cancel_on_loss()

    def _drop_copy(self, venue: str, member: str) -> Session | None:
        """It starts with its first logon."""
        key = f"{venue.upper()}{DROP_COPY} {member}"
        return self._link(key).session if key in self.state.sessions else None

    def _session(self, us: str, them: str) -> Link:
        key = f"{us} {them}"
        if key not in self.state.sessions:
            self.state.sessions[key] = Session(us, them)
        return self._link(key)

    def _link(self, key: str) -> Link:
        if key not in self.links:
            session = self.state.sessions[key]
            self.links[key] = Link(self.desk, session, partial(self._ended, session))
        self.stirred[key] = None
        return self.links[key]

    def _account_of(self, session: Session) -> Account | None:
        """None for a drop copy."""
        return self.state.accounts.get(session.us.lower(), {}).get(session.them)


def _queue(copy: Session, report: Report) -> None:
    copy.waiting.append(report)
    if len(copy.waiting) > 2 * MOST_WAITING:
        del copy.waiting[: -MOST_WAITING - 1]
