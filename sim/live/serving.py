"""Runs a live exchange: it starts or recovers one, then paces its market and obeys its operator."""

import contextlib
import secrets
import socket
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from queue import Empty
from random import Random
from typing import get_args

from msgspec import msgpack, to_builtins
from msgspec.structs import replace

from strikebook.cluster.balancer import Balancer
from strikebook.cluster.codec import encode_packet
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import Plan
from strikebook.cluster.runtime import Runtime
from strikebook.engine.inputs import Inquire
from strikebook.gateway.access import Access
from strikebook.gateway.front import Front
from strikebook.gateway.messages import GATEWAY, WORLD, Operate, Operated, Relay
from strikebook.sim import run_directory, values
from strikebook.sim.clock import START
from strikebook.sim.config import Fault, FaultKind
from strikebook.sim.faults import Strike, Striker, check_schedule
from strikebook.sim.live import control, network
from strikebook.sim.live.control import Command, Reply
from strikebook.sim.live.setup import FromConfiguration, FromScenario, directories_of
from strikebook.sim.live.world import MARKET
from strikebook.sim.market.messages import Allow, ConductorConfig, Progress
from strikebook.sim.stress import Site, fit_to, launch
from strikebook.sim.watcher import Watcher

IDLE_SECONDS = 0.25
FAULT_USAGE = f"fault {'|'.join(get_args(FaultKind)[:6])} [TARGET [DURATION]]"

Source = FromScenario | FromConfiguration


def serve(
    source: Callable[[], Source],
    site: Site,
    nodes: int,
    fsync: bool,
    wanted: network.Network,
    watcher: Watcher,
    ready: Callable[[Access], None],
) -> None:
    """Until a signal ends it. `source` is read only for a new directory."""
    assert site.out is not None
    with contextlib.ExitStack() as stack:
        plan, new = None, None
        if (Path(site.out) / run_directory.PLAN).exists():
            disk, plan = stack.enter_context(run_directory.reopen(site.out))
            if GATEWAY not in plan.machines:
                raise BadInput(f"{site.out} holds a stress run; `strikebook resume` finishes one")
            nodes, members = plan.nodes, set(plan.members)
        else:
            new = source()
            members = new.members()
        access, listener = wanted.open(members)
        stack.enter_context(listener)
        stack.enter_context(network.reserving(access))
        if new is not None:
            disk = stack.enter_context(run_directory.create(site.out))
        runtime, nodes = stack.enter_context(launch(site, disk, nodes, 0, watcher))
        store = partial(run_directory.write_plan, disk)
        if new is not None:
            plan = fit_to(site, new.plan(nodes))
            failover = replace(plan.failover, fsync=fsync or plan.failover.fsync)
            plan = replace(plan, failover=failover, members=tuple(sorted(members)))
        assert plan is not None
        watcher.progress("Starting actors", 0, None)
        runtime.start(plan)
        runtime.converge()
        if new is not None:
            watcher.progress("Setting up", 0, None)
            new.set_up(runtime)
            store(plan)
        watcher.take_charge(runtime, store)
        Exchange(runtime, access, store, watcher, bool(site.address)).run(
            listener, disk.root, ready
        )


class Exchange:
    def __init__(
        self,
        runtime: Runtime,
        access: Access,
        store: Callable[[Plan], None],
        watcher: Watcher,
        is_joined: bool,
    ) -> None:
        self.runtime = runtime
        self.access = access
        self.watcher = watcher
        self.is_joined = is_joined
        self.striker = Striker(runtime, Random(), store)
        self.balancer = Balancer(runtime, store)
        self.strikes: list[tuple[int, Strike]] = []
        self.waiting: dict[int, Future[Reply]] = {}
        self.round = _round_of(runtime.plan)
        self.round_at = 0
        self.rounds_started = -1

    def run(self, listener: socket.socket, root: Path, ready: Callable[[Access], None]) -> None:
        runtime, credentials = self.runtime, self.access.credentials
        self._ask_for_statements()
        runtime.attach(GATEWAY, partial(Front, self.access))
        token = (credentials and credentials.operator) or secrets.token_urlsafe()
        with control.listening(listener, self.access, token, root) as calls:
            try:
                ready(self.access)
                while True:
                    self._keep_going()
                    is_busy = self.round or self.waiting or self.strikes
                    with contextlib.suppress(Empty):
                        self._obey(*calls.get(timeout=0.02 if is_busy else IDLE_SECONDS))
            except SystemExit:
                self._ask_for_statements()
                time.sleep(0.3)

    def _ask_for_statements(self) -> None:
        """The audit holds them against what members were told, so it would find a loss."""
        classes = [
            spec.name for spec in self.runtime.plan.machines.values() if spec.role == "class"
        ]
        inquiry = encode_packet(START, [Inquire()])
        self.runtime.try_inject(GATEWAY, START, [Relay(name, inquiry) for name in classes])

    def _keep_going(self) -> None:
        runtime = self.runtime
        runtime.advance(0)
        self.watcher.observe(runtime)
        now = runtime.clock()
        for ends_at, strike in [item for item in self.strikes if item[0] <= now]:
            self.strikes.remove((ends_at, strike))
            strike.end()
        if move := self.balancer.act():
            self.watcher.rebalance(move)
        is_round_due = self.round and now >= self.round_at
        for _, _, news in runtime.collect() if is_round_due or self.waiting else ():
            if isinstance(news, Progress):
                self.rounds_started = news.started
            elif isinstance(news, Operated) and news.number in self.waiting:
                self.waiting.pop(news.number).set_result(Reply(news.is_done, news.text))
        if is_round_due:
            self.round_at = max(self.round_at + self.round, now)
            runtime.try_inject(WORLD, START, [Allow(self.rounds_started + 1)])

    def _obey(self, command: Command, reply: Future[Reply]) -> None:
        verb, *words = command.words or [""]
        try:
            if verb == "status":
                reply.set_result(Reply(True, status=self._status()))
            elif verb in ("fault", "move", "drain"):
                reply.set_result(Reply(True, self._strike(verb, words)))
            else:
                number = time.time_ns()
                request = Operate(number, command.venue, [verb, *words])
                if not self.runtime.try_inject(GATEWAY, START, [request]):
                    raise ValueError("the gateway is restarting; try again")
                self.waiting[number] = reply
        except (ValueError, BadInput) as error:
            reply.set_result(Reply(False, str(error)))

    def _status(self) -> dict[str, object]:
        runtime, access = self.runtime, self.access
        supervision = runtime.supervision()
        return {
            "venues": [venue.venue for venue in directories_of(runtime.plan)],
            "host": access.host,
            "ports": access.ports | {"feed": access.feed_port},
            "feed_hosts": access.feed_hosts,
            "nodes": runtime.plan.nodes,
            "converged": runtime.is_converged(),
            "failovers": sum(grant.failovers for grant in supervision.grants.values()),
            "troubles": supervision.troubles,
            "actors": to_builtins(runtime.actors()),
        }

    def _strike(self, verb: str, words: list[str]) -> str:
        if verb != "fault":
            if len(words) != 1:
                raise ValueError(f"expected: {verb} {'CLASS' if verb == 'move' else 'NODE'}")
            words = [verb, *words]
        if not 1 <= len(words) <= 3:
            raise ValueError(f"expected: {FAULT_USAGE}")
        fault = Fault(values.choice("fault", words[0], get_args(FaultKind)), 0)
        fault = values.override(fault, dict(zip(("target", "lasts"), words[1:], strict=False)))
        if fault.target == GATEWAY and fault.kind == "kill":
            self.runtime.kill(GATEWAY)
            return f"kill: {GATEWAY}"
        check_schedule([fault], self.runtime.plan, is_local=False, is_joined=self.is_joined)
        strike = self.striker.strike(fault)
        self.strikes.append((self.runtime.clock() + fault.lasts, strike))
        self.watcher.fault(fault.kind, strike.target)
        return f"{fault.kind}: " + ", ".join(filter(None, (strike.target, strike.detail)))


def _round_of(plan: Plan) -> int:
    """The length of the simulated market's rounds; 0 without one."""
    world = plan.machines[WORLD]
    if world.role != MARKET:
        return 0
    return msgpack.decode(world.config, type=tuple[ConductorConfig, object])[0].market.round
