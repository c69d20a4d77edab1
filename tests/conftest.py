import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from strikebook.cli.main import app
from strikebook.cluster.errors import BadInput

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli():
    """Runs a command in this process. Bad input is raised, as `main` would be given it."""

    def invoke(*words):
        result = CliRunner().invoke(app, [str(word) for word in words])
        if result.exception and not isinstance(result.exception, SystemExit):
            raise result.exception
        return result

    return invoke


@pytest.fixture
def refusal(cli):
    """The message with which a command refuses its input."""

    def invoke(*words):
        with pytest.raises(BadInput) as caught:
            cli(*words)
        return str(caught.value)

    return invoke
