"""One market maker at one venue, and the order in which it is answered.

Classes answer at their own pace, and one that is failing over answers late. So each request has a
turn, which holds its answer until its parts, and all the turns before, are done. A class's news
waits behind the latest turn that the class has answered, so no execution precedes its quote.
"""

from msgspec import Struct, field

from strikebook.engine.prices import SECOND
from strikebook.gateway.mei.session import Session
from strikebook.gateway.wire.codec import LAYOUTS

MEI = LAYOUTS["mei"]
DAY = 86_400 * SECOND
SEQUENCED_ANSWERS = (b"ER", b"CR")


class Turn(Struct, array_like=True, gc=False):
    connection: int
    answer: bytearray
    """It says that all went well, until a refusal is written into it."""
    parts_left: int
    news: list[tuple[bytes, bool]]
    """Each with whether it is sequenced."""


class Part(Struct, array_like=True, gc=False):
    """A message that the exchange has yet to answer. One of the set-up's has turn 0."""

    turn: int


class QuotesPart(Part, gc=False):
    slots: list[int]
    marks: list[int]


class EquotePart(Part, gc=False):
    message_id: int
    action: str
    size: int


class RiskPart(Part, gc=False):
    symbol: str
    kind: str
    notice: bytes
    """To send once it is accepted."""


class OpenEquote(Struct, array_like=True, gc=False):
    number: int
    message_id: int
    product_id: int
    liquidity: str
    side: int
    size: int
    leaves: int
    short_indicator: str = ""


class Port(Struct):
    venue: str
    member: str
    session: Session = field(default_factory=Session)
    is_followed: bool = False
    """Once it has logged in, or the set-up has quoted for it. No simulated maker is."""
    turns: dict[int, Turn] = {}
    first_turn: int = 1
    latest_turns: dict[str, int] = {}
    quote_parts: dict[int, QuotesPart] = {}
    equote_parts: dict[int, EquotePart] = {}
    risk_parts: dict[int, RiskPart] = {}
    pulls: dict[str, list[int]] = {}
    """The turns of the mass cancels that each class has yet to answer."""
    reentries: dict[str, int] = {}
    """The ref of the latest reset in each class."""
    overtaken: dict[str, bool] = {}
    """Classes where a pull may have overtaken an earlier reset; true if it took eQuotes too."""
    purged: dict[str, str] = {}
    """The trigger reason of each class that awaits a reset."""
    marks: dict[str, dict[int, int]] = {}
    """Of each standard quote, by class and slot: see quotes.py."""
    equotes: dict[str, OpenEquote] = {}
    equote_ids: dict[int, str] = {}
    """By client message ID."""

    @property
    def mpid(self) -> str:
        return self.member[:4]

    def take_turn(self, answer: bytes | bytearray, parts: int = 0) -> int:
        number = self.first_turn + len(self.turns)
        self.turns[number] = Turn(self.session.connection, bytearray(answer), parts, [])
        return number

    def touch(self, turn: int, symbol: str) -> None:
        if turn > self.latest_turns.get(symbol, 0):
            self.latest_turns[symbol] = turn

    def finish_part(self, turn: int, symbol: str, refusal: str = "", at: int = -1) -> None:
        """Of several refusals, the answer has the first."""
        if turn:
            self.touch(turn, symbol)
            held = self.turns[turn]
            held.parts_left -= 1
            if refusal and held.answer[at] == ord(" "):
                held.answer[at] = ord(refusal)

    def tell(self, symbol: str, message: bytes, is_sequenced: bool = True) -> None:
        held = self.turns.get(self.latest_turns.get(symbol, 0))
        if held is None:
            self.session.send(message, is_sequenced)
        else:
            held.news.append((message, is_sequenced))

    def release(self) -> None:
        """An unsequenced answer is only for the connection that asked."""
        turns, session = self.turns, self.session
        while turns and not turns[self.first_turn].parts_left:
            turn = turns.pop(self.first_turn)
            self.first_turn += 1
            is_sequenced = turn.answer.startswith(SEQUENCED_ANSWERS)
            if is_sequenced or turn.connection == session.connection:
                session.send(bytes(turn.answer), is_sequenced)
            for news in turn.news:
                session.send(*news)
