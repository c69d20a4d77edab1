"""Rule 518(a)(6): a strategy is made on first use, and found again however its legs are written."""

from strikebook.engine import reasons
from strikebook.engine.book import Display
from strikebook.engine.inputs import Legs
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK, SELL, rank_of
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies import implied
from strikebook.engine.strategies.legs import check_legs, lowest_terms
from strikebook.engine.strategies.messages import ShowStrategy, StrategyListed, StrategyTop
from strikebook.engine.strategies.strategy import Strategy


def check(market: Market, legs: Legs) -> Reason | None:
    if len(legs) > market.settings.max_legs:
        return reasons.LEG_COUNT
    reduced, _ = lowest_terms(legs)
    table = market.strategies
    is_full = len(table.by_number) >= market.settings.max_strategies
    if is_full and str(reduced) not in table.by_legs:
        return reasons.TOO_MANY_STRATEGIES
    return check_legs(legs, market.books, market.settings.max_legs, market.rulebook.has_any_ratio)


def find(market: Market, legs: Legs) -> tuple[Strategy, int]:
    """For legs that pass `check`: their strategy, and the signed factor between the two."""
    table = market.strategies
    strategy, scale = _look_up(market, legs)
    if strategy.number == table.listed:
        table.listed += 1
        add(market, strategy)
        market.tape.events.append(StrategyListed(strategy.number, strategy.terms))
    return strategy, scale


def add(market: Market, strategy: Strategy) -> None:
    market.strategies.by_number[strategy.number] = strategy
    market.strategies.by_legs[str(lowest_terms(strategy.terms)[0])] = strategy


def drop_unused(market: Market, used: list[Strategy]) -> None:
    """Overnight, so that a class's limit on strategies is one a day."""
    table = market.strategies
    numbers = {strategy.number for strategy in used}
    for key, strategy in list(table.by_legs.items()):
        if strategy.number not in numbers and not strategy.blocked:
            del table.by_legs[key], table.by_number[strategy.number]


def show(market: Market, request: ShowStrategy) -> None:
    top = StrategyTop(request.name)
    market.tape.events.append(top)
    if (
        check_legs(request.legs, market.books, len(request.legs), market.rulebook.has_any_ratio)
        is not None
    ):
        return
    strategy, scale = _look_up(market, request.legs)
    implied.refresh(market, strategy)
    columns: list[list[int | None]] = []
    sizes: list[int] = []
    for written in (BUY, SELL):
        side = written if scale > 0 else 1 - written
        home = strategy.book.side(side)
        best = Display()
        home.measure_at(home.best_displayed(), best)
        sizes.append(best.qty // abs(scale))
        own = strategy.implied(side)
        away = implied.away_best(market, strategy, side)
        ranks = [best.rank if sizes[-1] else NO_RANK, own.book, own.shown, own.national, away]
        columns.append([None if r == NO_RANK else rank_of(written, r * abs(scale)) for r in ranks])
    top.bid_qty, top.ask_qty = sizes
    top.bid, top.icebb, top.dcebb, top.cnbb, top.ixabb = columns[BUY]
    top.ask, top.icebo, top.dcebo, top.cnbo, top.ixabo = columns[SELL]


def _look_up(market: Market, legs: Legs) -> tuple[Strategy, int]:
    """One that is not listed yet is made the way round that these legs are."""
    reduced, scale = lowest_terms(legs)
    strategy = market.strategies.by_legs.get(str(reduced))
    if strategy is None:
        terms = [(series, ratio if scale > 0 else -ratio) for series, ratio in reduced]
        strategy = Strategy(market.strategies.listed, terms, market.books)
    return strategy, scale if strategy.terms[0][1] > 0 else -scale
