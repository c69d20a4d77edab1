"""Reads one class. It runs in the class's own process, so it changes nothing and returns little."""

from collections.abc import Iterator
from itertools import islice

from msgspec import Struct

from strikebook.actors.class_actor import ClassActor
from strikebook.actors.stock_actor import StockActor
from strikebook.engine.auction import Auction
from strikebook.engine.book import Book
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.inputs import STOCK
from strikebook.engine.market import OPEN, Market
from strikebook.engine.prices import MAX_PRICE, MILLISECOND, NO_RANK, format_price
from strikebook.engine.strategies.strategy import Strategy
from strikebook.sim.console.books import Best, Ladder, best_of, ladder_of, national_rank, price_text
from strikebook.sim.printing import SIDES, in_eastern_time

MOST_PRINTS = 30
MOST_AUCTIONS = 20
MOST_MAKERS = 50


class Cell(Struct):
    series: int
    bid: Best
    ask: Best


class Strike(Struct):
    price: str
    call: Cell | None = None
    put: Cell | None = None


class Print(Struct):
    number: int
    time: str
    series: str
    qty: int
    price: str
    """Empty once it is nullified."""
    buyer: str
    seller: str


class Running(Struct):
    """An auction, or an opening timer."""

    kind: str
    subject: str
    terms: str
    left_ms: int


class Maker(Struct):
    name: str
    role: str
    sides: int
    counted: int
    """The contracts that ARM holds against it now."""
    block: str


class ClassView(Struct):
    now: int
    time: str
    facts: dict[str, str]
    ladder: Ladder | None
    tape: list[Print]
    expiries: list[str] = []
    expiry: str = ""
    chain: list[Strike] = []
    auctions: list[Running] = []
    makers: list[Maker] = []


def read_class(expiry: str, series: int, actor: ClassActor | StockActor) -> ClassView:
    """An expiry or a series that is not listed gives the nearest expiry, at the money."""
    if isinstance(actor, StockActor):
        return _read_stock(actor.stock.market)
    market = actor.engine.market
    listed = [book for book in market.books if not book.is_expired]
    expiries = sorted({book.expiry for book in listed})
    expiry = expiry if expiry in expiries else min(expiries, default="")
    books = [book for book in listed if book.expiry == expiry]
    chosen = next((book for book in books if book.series == series), None) or _at_the_money(books)
    facts = {
        "Series trading": f"{sum(book.is_trading for book in listed):,} of {len(listed):,}",
        "Strategies": f"{len(market.strategies.by_number):,}",
        "Open orders": f"{len(actor.engine.orders.open):,}",
        "Trades": f"{market.tape.trades:,}",
    }
    return ClassView(
        market.now,
        _clock(market.now),
        facts,
        ladder_of(chosen) if chosen else None,
        _tape(market),
        expiries,
        expiry,
        _chain(books),
        list(islice(_auctions(market), MOST_AUCTIONS)),
        list(islice(_makers(market), MOST_MAKERS)),
    )


def _read_stock(market: StockMarket) -> ClassView:
    limits = market.limits
    bands = f"{format_price(limits.low)} to {format_price(limits.high)}"
    facts = {
        "Last sale": format_price(market.last_sale) if market.last_sale else "none",
        "Price bands": "none" if (limits.low, limits.high) == (0, MAX_PRICE) else bands,
        "Short sale test": "on" if market.is_restricted else "off",
        "Open orders": f"{len(market.orders.values()):,}",
        "Trades": f"{market.tape.trades:,}",
    }
    tape = [
        Print(
            sale.number,
            _clock(sale.time),
            market.symbol,
            sale.qty,
            format_price(sale.price) if sale.stands else "",
            sale.buyer,
            sale.seller,
        )
        for sale in islice(reversed(market.sales), MOST_PRINTS)
    ]
    return ClassView(market.now, _clock(market.now), facts, ladder_of(market.book), tape)


def _chain(books: list[Book]) -> list[Strike]:
    strikes: list[Strike] = []
    for book in sorted(books, key=lambda book: book.strike):
        price, kind = format_price(book.strike), "call" if book.is_call else "put"
        if not strikes or strikes[-1].price != price or getattr(strikes[-1], kind):
            strikes.append(Strike(price))
        setattr(strikes[-1], kind, Cell(book.series, best_of(book.bids), best_of(book.asks)))
    return strikes


def _at_the_money(books: list[Book]) -> Book | None:
    """The call that is priced most like its put."""
    puts = {book.strike: national_rank(book.asks) for book in books if not book.is_call}

    def distance(book: Book) -> tuple[bool, bool, int]:
        call, put = national_rank(book.asks), puts.get(book.strike, NO_RANK)
        return not book.is_call, NO_RANK in (call, put), abs(call - put)

    return min(books, key=distance, default=None)


def _tape(market: Market) -> list[Print]:
    return [
        Print(
            trade.number,
            _clock(trade.time),
            market.books[trade.series].name,
            trade.qty,
            format_price(trade.price) if trade.price else "",
            trade.buy.member,
            trade.sell.member,
        )
        for trade in islice(reversed(market.log.trades), MOST_PRINTS)
    ]


def _auctions(market: Market) -> Iterator[Running]:
    def running(kind: str, subject: str, terms: str, ends_at: int) -> Running:
        return Running(kind, subject, terms, max(0, ends_at - market.now) // MILLISECOND)

    for series, auction in market.auctions.items():
        kind = "Solicitation" if auction.is_solicitation else "PRIME"
        terms = f"{_agency(auction)} at {price_text(auction.contra.limit)}"
        yield running(kind, market.books[series].name, terms, auction.ends_at)
    for strategy in market.strategies.in_auction:
        legs = _legs(market, strategy)
        if prime := strategy.prime:
            yield running("cPRIME", legs, _agency(prime), prime.ends_at)
        elif exposure := strategy.exposure:
            kind = "Complex" if exposure.kind == "complex" else "cLEP"
            yield running(kind, legs, SIDES[exposure.side], exposure.ends_at)
    for series, timer in market.openings.items() if market.phase == OPEN else ():
        yield running("Opening", market.books[series].name, timer.stage, timer.due)


def _agency(auction: Auction) -> str:
    return f"{SIDES[auction.agency.home.side]} {auction.size:,}"


def _legs(market: Market, strategy: Strategy) -> str:
    return ", ".join(
        f"{ratio:+}\N{NO-BREAK SPACE}{'shares' if series == STOCK else market.books[series].name}"
        for series, ratio in strategy.terms
    )


def _makers(market: Market) -> Iterator[Maker]:
    for maker in market.makers.values():
        since = market.now - maker.arm.period
        counted = sum(fill.qty for fill in maker.arm.executions if fill.time > since)
        block = maker.blocked.text if maker.blocked else ""
        block = block or ("throttled" if maker.throttled_until > market.now else "")
        yield Maker(maker.name, maker.role, len(maker.live_quotes()), counted, block)


def _clock(time: int) -> str:
    return in_eastern_time(time).time().isoformat("milliseconds")
