import json
import re
import tomllib

import pytest
from msgspec import structs

from strikebook.engine.settings import Settings
from strikebook.sim import config
from strikebook.sim.config_template import render


def loaded(tmp_path, text):
    (tmp_path / "a.toml").write_text(text)
    return config.load(str(tmp_path / "a.toml"))


def uncommented(text):
    return re.sub(r"^#(?=\S)", "", text, flags=re.M)


@pytest.mark.parametrize("name", config.shipped())
def test_it_loads_as_the_configuration_that_it_came_from(tmp_path, name):
    assert loaded(tmp_path, render(config.load(name))) == config.load(name)


def test_a_schedule_and_odd_names_come_through(tmp_path):
    text = (
        """serve.members = ['a"b#\\\\']\n[[faults]]\nkind = "kill"\nat = "1.5s"\ntarget = "\xe9" """
    )
    given = loaded(tmp_path, text)
    assert loaded(tmp_path, render(given)) == given


def test_every_setting_is_there_with_its_default(tmp_path):
    text, default = uncommented(render(config.Config())), config.Config()
    document = tomllib.loads(text)
    for name, table in structs.asdict(default).items():
        if isinstance(table, Settings):
            assert set(document[name]) == set(table.__struct_fields__)
    full = loaded(tmp_path, text)
    assert (len(full.faults), len(full.events)) == (1, 1)
    assert structs.replace(full, faults=(), events=()) == default


def test_every_setting_has_a_meaning():
    """A failure means that its row in docs/configuration.md has none."""
    assert re.findall(r"\n\n#\w+ = .*", render(config.Config())) == []


def test_init_writes_a_file_that_runs_and_never_overwrites(cli, refusal, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "strikebook stress strikebook.toml" in cli("init").stdout
    small = ("--runtime", "local", "--classes", 1, "--messages", 500, "--json")
    assert json.loads(cli("stress", "strikebook.toml", *small).stdout)["audit"]["passed"]
    (tmp_path / "strikebook.toml").write_text("mine")
    assert "strikebook.toml exists" in refusal("init", "--from", "chaos")
    assert (tmp_path / "strikebook.toml").read_text() == "mine"
