"""Follows one order through the replay of its order monitor and of its class."""

from collections import deque
from typing import NamedTuple

from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import Plan
from strikebook.engine import events
from strikebook.engine.book import Order
from strikebook.engine.citations import cite
from strikebook.engine.inputs import CancelOrder, NewOrder, PairedOrder, ReplaceOrder
from strikebook.engine.market import Market
from strikebook.engine.message import Event, Message
from strikebook.engine.strategies import messages as strategies
from strikebook.engine.strategies.legs import lowest_terms
from strikebook.engine.strategies.strategy import ComplexOrder
from strikebook.sim.explain import checks, narration
from strikebook.sim.explain.executions import executions_of
from strikebook.sim.explain.finding import Entering, Subject, find
from strikebook.sim.explain.player import Follower, Player, Turn
from strikebook.sim.explain.scene import Scene, View, book_of
from strikebook.sim.explain.story import Happening, Step, Story
from strikebook.sim.printing import format_time
from strikebook.sim.strategy_names import StrategyNames
from strikebook.sim.watcher import Watcher

MONITORED = (NewOrder, PairedOrder, CancelOrder, ReplaceOrder)
NEWS_OF_A_BOOK = (
    events.AuctionStarted,
    events.AuctionEnded,
    events.Imbalance,
    events.Opened,
    events.Halted,
    strategies.StrategyAuctionStarted,
    strategies.StrategyAuctionEnded,
    strategies.StrategyExposed,
)
TRADES = (events.Trade, strategies.ComplexTrade)
TURNS_A_REPORT = 4096


class Monitored(NamedTuple):
    now: int
    request: Message
    is_passed: bool
    step: Step


def explain(
    disk: Disk,
    plan: Plan,
    name: str,
    watcher: Watcher,
    venue: str | None = None,
    symbol: str | None = None,
) -> Story:
    if not plan.failover.enabled:
        raise BadInput(f"{disk.describe('')}: failover was off in this run, so it has no journals")
    return story_of(disk, plan, find(disk, plan, name, venue, symbol, watcher), watcher)


def story_of(disk: Disk, plan: Plan, subject: Subject, watcher: Watcher) -> Story:
    monitored = _follow_monitor(disk, plan, subject, watcher) if subject.monitor else []
    biography = Biography(subject, monitored)
    address = f"{subject.venue}.class.{subject.symbol}"
    if address in plan.machines:
        biography.follow(Player(disk, plan, address), Follower(disk, plan, address), watcher)
    return biography.finish()


def _follow_monitor(disk: Disk, plan: Plan, subject: Subject, watcher: Watcher) -> list[Monitored]:
    player, found = Player(disk, plan, subject.monitor), []
    for turn in player.turns:
        _report(watcher, "Replaying the order monitor", turn)
        request = turn.message
        if not (isinstance(request, MONITORED) and subject.is_named_in(request)):
            player.play(turn)
            continue
        tests = list(checks.in_monitor(player.machine, request))
        answers = player.play(turn).packets.get(turn.source, [])
        refusal = next((a for a in answers if isinstance(a, events.Rejected)), None)
        text = f"The order monitor received {narration.request_of(request)}."
        step = Step(format_time(turn.now), subject.monitor, text)
        step.checks = checks.judge(tests, refusal, subject.venue)
        if refusal is not None:
            rule = cite(subject.venue, refusal.rule)
            step.happenings = [Happening("rejected", f"Rejected: {refusal.reason}.", rule)]
        found.append(Monitored(turn.now, request, refusal is None, step))
    return found


def _report(watcher: Watcher, phase: str, turn: Turn) -> None:
    if turn.number % TURNS_A_REPORT == 1:
        watcher.progress(phase, turn.number, None)


class Biography:
    def __init__(self, subject: Subject, monitored: list[Monitored]) -> None:
        self.subject = subject
        self.key = (subject.member, subject.id)
        self.story = Story(
            venue=subject.venue, symbol=subject.symbol, member=subject.member, id=subject.id
        )
        self.monitored = deque(monitored)
        self.series: list[str] = []
        self.names = StrategyNames(subject.venue, subject.symbol, self.series)
        self.first = next((m.request for m in monitored if isinstance(m.request, Entering)), None)
        self.scale = 1
        """The signed factor between its legs and the class's own for the strategy."""

    def follow(self, leader: Player, follower: Follower, watcher: Watcher) -> None:
        before, after = View(follower.machine), View(leader.machine)
        outside = after.actor.directory.outside_of(self.subject.symbol)
        order: Order | None = None
        epoch = 0
        for turn in leader.turns:
            _report(watcher, "Replaying the class", turn)
            if order is not None and turn.epoch != epoch:
                self._add(turn, _new_epoch(leader.name, turn))
            epoch = turn.epoch
            said = leader.play(turn).packets.get(outside, [])
            if self._matters(turn, said, order):
                follower.come_up_to(turn)
                self._learn_names(before, after)
                told = [event for event in said if isinstance(event, Event)]
                self._tell(Scene(self.subject, turn, before, after, told, self.names), leader.name)
            order = after.order(self.key)
        self._learn_names(after)
        if order is not None:
            self.story.open = (order.qty + order.routed) // abs(self.scale)

    def finish(self) -> Story:
        assert self.first is not None
        self.story.terms = narration.terms_of(self.first, self.subject, self.series)
        self.story.steps += [each.step for each in self.monitored]
        return self.story

    def _matters(self, turn: Turn, said: list[Message], order: Order | None) -> bool:
        if self.subject.is_named_in(turn.message) or any(map(self.subject.is_named_in, said)):
            return True
        return order is not None and any(
            isinstance(event, (*NEWS_OF_A_BOOK, *TRADES)) and _is_of(event, order.home.book.series)
            for event in said
        )

    def _learn_names(self, *views: View) -> None:
        for view in views:
            self.series += [book.name for book in view.books()[len(self.series) :]]
            if isinstance(view.market, Market):
                listed = view.market.strategies.by_number
                self.names.listed |= {number: each.terms for number, each in listed.items()}

    def _tell(self, scene: Scene, actor: str) -> None:
        request = scene.turn.message
        step = Step(format_time(scene.turn.now), actor, narration.cause_of(scene))
        if self.subject.is_named_in(request):
            if isinstance(request, Entering):
                self._arrive(scene, request, step)
            elif isinstance(request, ReplaceOrder) and (order := scene.before.order(self.key)):
                legs = order.strategy.terms if isinstance(order, ComplexOrder) else None
                self._show_market(scene, legs or [(order.home.book.series, 1)], step)
        step.happenings = self._happenings(scene)
        if isinstance(request, Entering) and self.subject.is_named_in(request):
            is_accepted = any(each.kind == "accepted" for each in step.happenings)
            self.story.accepted |= is_accepted
            if is_accepted and (limit := checks.protection_of(scene.before, request)):
                rule = cite(self.subject.venue, limit[0])
                step.happenings.insert(1, Happening("protection", limit[1], rule))
        if step.happenings:
            self._add(scene.turn, step)

    def _arrive(self, scene: Scene, request: Entering, step: Step) -> None:
        self.first = self.first or request
        answers = [e for e in scene.events if isinstance(e, events.Rejected)]
        refusal = next((answer for answer in answers if answer.ref == request.ref), None)
        tests = list(checks.in_class(scene.before, request))
        step.checks = checks.judge(tests, refusal, self.subject.venue)
        if request.complex is None:
            self._show_market(scene, [(request.series, 1)], step)
            return
        self._show_market(scene, request.complex.legs, step)
        name = narration.instrument_of(request, self.subject, self.series)
        self.names.defined = {name: request.complex.legs}
        self.names.use(self.subject.id, name)

    def _show_market(self, scene: Scene, legs: list[tuple[int, int]], step: Step) -> None:
        for series, _ in legs:
            if series >= 0 and (book := scene.before.book(series)):
                step.market += scene.before.quotations(book)[: 1 if len(legs) > 1 else None]

    def _happenings(self, scene: Scene) -> list[Happening]:
        book, side = self._place(scene)
        starts = {each.at: each for each in executions_of(scene, side)}
        order = scene.before.order(self.key)
        was_resting = order is not None and order.level is not None
        request = scene.turn.message
        # A paired order is answered once, under its first ID.
        ref = getattr(request, "ref", None) if self.subject.is_named_in(request) else None
        found: list[Happening | None] = []
        is_over = False
        for at, event in enumerate(scene.events):
            is_answer = isinstance(event, events.Accepted | events.Rejected) and event.ref == ref
            if at in starts:
                found.append(narration.tell_execution(scene, starts[at], self.scale))
            if is_answer or self.subject.is_named_in(event):
                record = self.names.record_of(event)
                self._count(event, record.get("qty", 0), book)
                found.append(narration.tell_event(scene, at, record, was_resting))
                is_over = isinstance(event, events.Rejected) and order is None
            elif isinstance(event, NEWS_OF_A_BOOK) and _is_of(event, book) and not is_over:
                found.append(narration.tell_event(scene, at, self.names.record_of(event), False))
        return [each for each in found if each is not None]

    def _place(self, scene: Scene) -> tuple[int | None, int]:
        """The order's book and its side there. It also notes the scale of a complex order."""
        order = scene.before.order(self.key) or scene.after.order(self.key)
        if isinstance(order, ComplexOrder):
            self.scale = order.scale
        if order is not None:
            return order.home.book.series, order.home.side
        request = scene.turn.message
        if not (isinstance(request, Entering) and self.subject.is_named_in(request)):
            return None, 0
        if request.complex is None:
            return request.series, request.side
        reduced, scale = lowest_terms(request.complex.legs)
        for number, legs in reversed(self.names.listed.items()):
            if lowest_terms(legs)[0] == reduced:
                self.scale = scale * lowest_terms(legs)[1]
                return -1 - number, request.side if self.scale > 0 else 1 - request.side
        return None, 0

    def _count(self, event: Event, qty: int, book: int | None) -> None:
        if isinstance(event, strategies.StrategyFill) or (
            isinstance(event, events.Fill) and event.series == book
        ):
            self.story.filled += qty
        elif isinstance(event, events.AwayFill):
            self.story.filled_away += qty
        elif isinstance(event, events.Cancelled):
            self.story.cancelled += qty

    def _add(self, turn: Turn, step: Step) -> None:
        """What the monitor did comes first. Its link to the class keeps the requests in order."""
        waiting, steps = self.monitored, self.story.steps
        is_passed_on = isinstance(turn.message, MONITORED) and bool(step.happenings)
        if is_passed_on and self.subject.is_named_in(turn.message):
            while waiting:
                each = waiting.popleft()
                if each.step.checks or each.step.happenings:
                    steps.append(each.step)
                if each.is_passed:
                    break
        while waiting and not waiting[0].is_passed and waiting[0].now < turn.now:
            steps.append(waiting.popleft().step)
        steps.append(step)


def _new_epoch(actor: str, turn: Turn) -> Step:
    text = f"The class went on in epoch {turn.epoch}, after a failover, move or restart."
    return Step(format_time(turn.now), actor, f"{text} The order kept its place.")


def _is_of(news: Message, book: int | None) -> bool:
    """What names no book is of the whole class."""
    return book is not None and book_of(news) in (None, book)
