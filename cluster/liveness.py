"""Which hosts the supervisor takes to be up.

When most heartbeats come late, the cluster is overloaded and nobody has failed. A failover would
only add to the load, so the timeout then stretches to three times the usual gap. A single host that
is short of CPU reports long polls, and its own timeout stretches with them.
"""

from collections import deque

from strikebook.cluster.frames import Died, Heartbeat
from strikebook.cluster.plan import SUPERVISOR, Plan
from strikebook.cluster.process import TICK

GAPS_KEPT = 48
USUAL_GAP = 0.85
"""The quantile of recent gaps that counts as usual."""
POLLS_OF_SILENCE = 6


class Liveness:
    def __init__(self, plan: Plan, now: int) -> None:
        self.failover = plan.failover
        self.now = now
        self.timeout = plan.failover.timeout
        self.heard: dict[str, Heartbeat] = {}
        self.down: set[str] = set()
        self._heard_at: dict[str, int] = {}
        self._dead_lives: dict[str, int] = {}
        self._gaps = deque([plan.failover.heartbeat] * GAPS_KEPT, GAPS_KEPT)

    def advance(self, plan: Plan, now: int) -> None:
        # Time in which this process did not run says nothing about the others.
        absence = max(0, now - self.now - 2 * TICK)
        self.now = now
        for host in plan.hosts.keys() - {SUPERVISOR}:
            self._heard_at[host] = min(now, self._heard_at.get(host, now) + absence)

    def hear(self, beat: Heartbeat) -> bool:
        """Say whether it comes from a known host's latest life."""
        last = self.heard.get(beat.host)
        if beat.host not in self._heard_at or (last is not None and beat.life < last.life):
            return False
        if last is not None and beat.life == last.life:
            self._gaps.append(self.silence(beat.host))
        self.heard[beat.host] = beat
        self._heard_at[beat.host] = self.now
        return True

    def mourn(self, death: Died) -> None:
        self._dead_lives[death.host] = max(death.life, self._dead_lives.get(death.host, 0))

    def judge(self) -> bool:
        """Work out who is down; say whether that has changed."""
        usual = sorted(self._gaps)[int(USUAL_GAP * GAPS_KEPT)]
        self.timeout = max(self.failover.timeout, 3 * usual)
        before, self.down = self.down, set(filter(self._is_down, self._heard_at))
        return before != self.down

    def silence(self, host: str) -> int:
        return self.now - self._heard_at[host]

    def is_overloaded(self, host: str) -> bool:
        return self._timeout_of(host) > self.failover.timeout

    def is_unknown(self, host: str) -> bool:
        return host not in self.heard and host not in self.down

    def is_up(self, host: str) -> bool:
        return host in self.heard and host not in self.down

    def is_alive(self, host: str, life: int) -> bool:
        return self.is_up(host) and self.heard[host].life == life

    def is_late(self, host: str) -> bool:
        return 2 * self.silence(host) > 3 * self.failover.heartbeat

    def _is_down(self, host: str) -> bool:
        beat = self.heard.get(host)
        if beat is not None and (beat.trouble or beat.life <= self._dead_lives.get(host, 0)):
            return True
        return self.silence(host) > self._timeout_of(host)

    def _timeout_of(self, host: str) -> int:
        beat = self.heard.get(host)
        poll = 0 if beat is None else min(beat.longest_poll, self.failover.timeout)
        return max(self.timeout, POLLS_OF_SILENCE * poll)
