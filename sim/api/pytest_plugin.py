"""The `exchange` fixture. pytest loads this in every project, so it imports the rest late."""

from collections.abc import Iterator

import pytest

import strikebook


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("strikebook").addoption(
        "--strikebook-runtime",
        choices=("local", "ray"),
        default="local",
        help="Where the `exchange` fixture runs (default: local).",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "strikebook(venue, runtime, nodes, seed): arguments for the `exchange` fixture"
    )


@pytest.fixture
def exchange(request: pytest.FixtureRequest) -> Iterator["strikebook.Exchange"]:
    """A running, empty strikebook.Exchange, which is audited after the test."""
    marker = request.node.get_closest_marker("strikebook")
    args, given = (marker.args, marker.kwargs) if marker else ((), {})
    runtime = request.config.getoption("strikebook_runtime")
    with strikebook.Exchange(*args, **{"runtime": runtime, **given}) as running:
        yield running
        if violations := running.audit():
            pytest.fail("\n".join(["The exchange failed its audit:", *violations]), pytrace=False)
