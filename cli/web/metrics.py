"""A reading of the cluster, for Prometheus."""

from collections import Counter
from collections.abc import Iterator

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from strikebook.sim.console.survey import Survey

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
STATES = ("open", "limit state", "halted", "reopening", "pre-opening", "closed", "unknown")


class Readings(Collector):
    def __init__(self, survey: Survey | None) -> None:
        """None while the exchange is not trading, or cannot be read."""
        self.survey = survey

    def render(self) -> bytes:
        return generate_latest(self)

    def collect(self) -> Iterator[Metric]:
        survey = self.survey
        is_healthy = survey is not None and not survey.problems
        yield GaugeMetricFamily("strikebook_healthy", "1 while /health passes.", is_healthy)
        if survey is not None:
            yield CounterMetricFamily(
                "strikebook_failovers", "Losses of a primary or a standby.", survey.failovers
            )
            yield _actors(survey)
            yield _classes(survey)
            yield from _machines(survey)


def _actors(survey: Survey) -> Metric:
    labels = ["actor", "role", "node"]
    up = GaugeMetricFamily("strikebook_actor_up", "1 if the actor answers.", labels=labels)
    for actor in survey.actors.values():
        up.add_metric([actor.name, actor.role, str(actor.node)], actor.is_up)
    return up


def _classes(survey: Survey) -> Metric:
    counts = Counter((listing.venue, listing.trading.state) for listing in survey.classes.values())
    labels = ["venue", "state"]
    classes = GaugeMetricFamily("strikebook_classes", "Classes in each state.", labels=labels)
    for venue in dict.fromkeys(venue for venue, _ in counts):
        for state in STATES:
            classes.add_metric([venue, state], counts[venue, state])
    return classes


def _machines(survey: Survey) -> list[Metric]:
    labels = ["machine", "role"]
    messages = CounterMetricFamily(
        "strikebook_messages", "Handled by the primary. A bulk of quotes is one.", labels=labels
    )
    epoch = GaugeMetricFamily("strikebook_epoch", "The primary's epoch.", labels=labels)
    lag = GaugeMetricFamily(
        "strikebook_standby_lag", "Entries that the standby has not confirmed.", labels=labels
    )
    for name, copy in survey.primaries.items():
        values = [name, survey.plan.machines[name].role]
        messages.add_metric(values, copy.load.messages)
        epoch.add_metric(values, copy.load.epoch)
        lag.add_metric(values, copy.load.lag)
    return [messages, epoch, lag]
