"""The report's account of the market: prices, allocation, routing, halts and risk."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from strikebook.actors.directory import STOCK_VENUE
from strikebook.engine.citations import cite
from strikebook.engine.prices import CENT, DOLLAR, SECOND
from strikebook.sim.market.messages import BROKERS, FIRMS, MAKERS
from strikebook.sim.printing import in_eastern_time, plural
from strikebook.sim.report.activity import MOST_HALTS, TRIGGER_KINDS, Listing, Venue
from strikebook.sim.report.charts import Axis, Chart, Line, Point
from strikebook.sim.report.page import (
    NOTHING,
    Bar,
    Block,
    Cell,
    Number,
    Rows,
    Section,
    Table,
    percent,
)
from strikebook.sim.report.quotations import Quotations
from strikebook.sim.report.stored_run import StoredRun

MOST_LINES = 5
MOST_ROWS = 20
MOST_REASONS = 10
ROLES = {"broker": BROKERS, "firm": FIRMS, "maker": MAKERS}
ALLOCATIONS = {
    "503": "Opening",
    "514(c)(1)": "Price-time",
    "514(d)(1)": "Priority Customer",
    "514(d)(2)": "Market Turner",
    "514(e)(1)": "Priority quotes, pro-rata",
    "514(e)(2)": "Professional, pro-rata",
    "514(g)": "Primary's entitlement",
    "514(h)": "Directed entitlement",
    "515(h)": "Cross",
    "515A": "PRIME or solicitation",
    "518": "Complex order",
    "2040": "Trading floor",
    "2614(d)": "Sweep",
    "2615": "Opening",
    "2617": "Price-time",
    "2619(b)": "Contingent cross",
}
"""By the start of the rule that a trade cites."""


def prices(run: StoredRun) -> Section:
    quoted = [(each, each.quotations) for each in run.activity.listings if each.quotations]
    blocks: list[Block] = []
    for venue in run.activity.venues:
        own = [(each.symbol, quotations) for each, quotations in quoted if each.venue == venue]
        if any(any(quotations.spreads) for _, quotations in own):
            blocks += _price_charts(run, venue, own[:MOST_LINES])
    quoted.sort(key=lambda pair: -pair[0].messages)
    rows = [_price_row(run, *pair) for pair in quoted[:MOST_ROWS]]
    columns = ("Class", "First ($)", "Low", "High", "Last", "Spread (¢)", "NBBO spread (¢)")
    title = "By class" if len(rows) == len(run.activity.listings) else "Of the busiest classes"
    note = (
        "A stock's price is its midpoint. An option class's is the price of the underlying that "
        "its first expiry implies, by put-call parity. A spread is the median over the two-sided "
        "series, here averaged over the run."
    )
    return Section("Spreads and prices", [*blocks, Table(title, (*columns, "Volume"), rows, note)])


def allocation(run: StoredRun) -> Section:
    blocks: list[Block] = []
    for name, venue in run.activity.venues.items():
        if venue.members:
            blocks += [_by_member(run, name, venue), _by_rule(run, name, venue)]
    return Section("Allocation", blocks or ["Nothing traded."])


def routing(run: StoredRun) -> Section:
    pairs = [
        (venue, market, routes)
        for venue, counts in run.activity.venues.items()
        for market, routes in sorted(counts.routes.items())
    ]
    rows: Rows = [
        (
            *(venue.title(), market, routes.isos, routes.self_helps, routes.sent, routes.filled),
            percent(routes.filled, routes.sent),
            Bar(_parts(routes.filled, routes.sent), f"{routes.filled:,} of {routes.sent:,} filled"),
        )
        for venue, market, routes in pairs
    ]
    columns = ("From", "To", "ISOs", "Self-help declared", "Size sent", "Filled", "Fill rate", "")
    table = Table("Orders routed away", columns, rows, keys=("filled", "not filled"))
    return Section("Routing", [table if rows else "No order was routed."])


def risk(run: StoredRun) -> Section:
    activity = run.activity
    blocks: list[Block] = []
    if activity.triggers:
        periods = range(len(activity.periods))
        lines = [
            Line(kind, _points([activity.triggers_by_period[kind, at] or None for at in periods]))
            for kind in TRIGGER_KINDS
            if activity.count_of(kind)
        ]
        blocks.append(Chart("Triggers", "events", _market_axis(run, 8), lines, style="bars"))
        causes = Counter[tuple[str, ...]]()
        for (venue, kind, reason, rule), count in activity.triggers.items():
            causes[kind, reason, cite(venue, rule)] += count
        rows: Rows = [(*cause, count) for cause, count in causes.most_common(MOST_ROWS)]
        blocks.append(Table("By cause", ("Kind", "Cause", "Rule", "Times"), rows))
    blocks.append(_halts(run))
    if activity.rejections:
        blocks.append(_rejections(run))
    return Section("Halts and risk", blocks)


def _price_charts(run: StoredRun, venue: str, classes: list[tuple[str, Quotations]]) -> list[Chart]:
    moves, spreads = [], []
    for symbol, quotations in classes:
        first = next(filter(None, quotations.prices), 1)
        changes = [price and 100 * (price / first - 1) for price in quotations.prices]
        moves.append(Line(symbol, _points(changes)))
        spreads.append(Line(symbol, _points([each and each / CENT for each in quotations.spreads])))
    axis = _market_axis(run, 4)
    what = "Midpoint" if venue == STOCK_VENUE else "Underlying"
    return [
        Chart(_at(run, venue, what), "% from the first", axis, moves, is_wide=False),
        Chart(_at(run, venue, "Spread"), "cents", axis, spreads, is_wide=False),
    ]


def _price_row(run: StoredRun, listing: Listing, quotations: Quotations) -> Sequence[Cell]:
    seen = list(filter(None, quotations.prices))
    ends = (seen[0], min(seen), max(seen), seen[-1]) if seen else ()
    cells = [Number(f"{price / DOLLAR:,.2f}") for price in ends] or [NOTHING] * 4
    for spreads in (quotations.spreads, quotations.national_spreads):
        known = [spread for spread in spreads if spread is not None]
        cells.append(Number(f"{fmean(known) / CENT:,.1f}") if known else NOTHING)
    return run.title_of(listing), *cells, listing.volume


def _by_member(run: StoredRun, name: str, venue: Venue) -> Table:
    shares = sorted(venue.members.items(), key=lambda pair: -pair[1].volume)
    total, most = sum(share.volume for _, share in shares), shares[0][1].volume or 1
    rows: Rows = [
        (
            member,
            next((role for role, members in ROLES.items() if member in members), ""),
            *(share.fills, share.volume, percent(share.volume, total)),
            Bar(
                (share.resting / most, share.other / most),
                f"{share.resting:,} while resting, {share.other:,} otherwise",
            ),
        )
        for member, share in shares[:MOST_ROWS]
    ]
    return Table(
        _at(run, name, "By participant"),
        ("Member", "Role", "Fills", _unit_of(name), "Of all", ""),
        rows,
        f"And {plural(len(shares) - len(rows), 'other')}." * (len(shares) > len(rows)),
        is_wide=False,
        keys=("resting", "incoming or auction"),
    )


def _by_rule(run: StoredRun, name: str, venue: Venue) -> Table:
    volumes, rules = Counter[str](), dict[str, list[str]]()
    for rule, volume in venue.volume_by_rule.most_common():
        way = next((way for start, way in ALLOCATIONS.items() if rule.startswith(start)), "")
        way = way or f"Rule {cite(name, rule)}"
        volumes[way] += volume
        rules.setdefault(way, []).append(cite(name, rule))
    most = max(volumes.values(), default=0) or 1
    rows: Rows = [
        (
            way,
            volume,
            percent(volume, volumes.total()),
            Bar([volume / most], "Rule " + ", ".join(rules[way])),
        )
        for way, volume in volumes.most_common()
    ]
    columns = ("Allocated by", _unit_of(name), "Of all", "")
    return Table(_at(run, name, "By rule"), columns, rows, is_wide=False)


def _halts(run: StoredRun) -> Table:
    rows: Rows = [
        (
            f"{in_eastern_time(halt.at):%Y-%m-%d %H:%M:%S.%f}"[:-3],
            run.title_of(halt.listing),
            halt.reason,
            cite(halt.listing.venue, halt.rule),
            Number(
                "to the end"
                if halt.reopened_at is None
                else f"{(halt.reopened_at - halt.at) / SECOND:,.1f}"
            ),
        )
        for halt in run.activity.halts
    ]
    title = "Halts" if len(rows) < MOST_HALTS else "The first halts"
    return Table(title, ("Simulated time", "Class", "Cause", "Rule", "Lasted (s)"), rows)


def _rejections(run: StoredRun) -> Table:
    reasons = Counter[tuple[str, str]]()
    for (venue, reason, rule), count in run.activity.rejections.items():
        reasons[reason, cite(venue, rule)] += count
    rows: Rows = [
        (*reason, count, percent(count, reasons.total()))
        for reason, count in reasons.most_common(MOST_REASONS)
    ]
    note = f"{reasons.total():,} in all, of requests and of single quote sides."
    return Table("The commonest rejections", ("Reason", "Rule", "Times", "Share"), rows, note)


def _market_axis(run: StoredRun, most_ticks: int) -> Axis:
    moments = [in_eastern_time(time) for time in run.activity.periods]
    has_days = bool(moments) and moments[0].date() != moments[-1].date()
    is_short = bool(moments) and (moments[-1] - moments[0]).total_seconds() < 2 * most_ticks
    labels = [
        f"{moment:%b %d %H:%M:%S}" if has_days else f"{moment:%H:%M:%S.%f}"[: 12 if is_short else 8]
        for moment in moments
    ]
    ticks: list[tuple[float, str]] = list(enumerate(labels))
    ticks = ticks[:: -(-len(labels) // most_ticks) or 1]
    return Axis("simulated time in New York", len(labels), ticks, lambda at: labels[int(at)])


def _points(values: Sequence[float | None]) -> list[Point]:
    return [Point(at, at + 1, value) for at, value in enumerate(values)]


def _parts(part: int, whole: int) -> list[float]:
    return [part / whole, 1 - part / whole] if whole else []


def _at(run: StoredRun, venue: str, title: str) -> str:
    return f"{title} on {venue.title()}" if run.config.directory.venues else title


def _unit_of(venue: str) -> str:
    return "Shares" if venue == STOCK_VENUE else "Contracts"
