import re
from pathlib import Path

import pytest
from msgspec import structs

from strikebook.engine.settings import Settings
from strikebook.sim.config import Config
from strikebook.sim.scenario.script import USAGE
from tests.test_scenarios import SCENARIOS

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def test_the_rules_page_names_every_scenario_and_no_other():
    named = set(re.findall(r"`([0-9A-Za-z]+/[a-z0-9-]+)`", page("rules")))
    assert named == {f"{path.parent.name}/{path.stem}" for path in SCENARIOS}


def test_the_configuration_page_names_every_setting_and_no_other():
    tables = {name: t for name, t in structs.asdict(Config()).items() if isinstance(t, Settings)}
    settings = {
        f"{name}.{key}" for name, table in tables.items() for key in table.__struct_fields__
    }
    assert set(re.findall(r"`([a-z]+\.[a-z0-9_]+)`", page("configuration"))) == settings


def test_the_scenarios_page_names_every_command():
    assert [verb for verb in USAGE if f"`{verb}" not in page("scenarios")] == []


@pytest.mark.parametrize("name", ["scenarios", "sapphire"])
def test_the_example_scenario_passes(cli, tmp_path, name):
    (tmp_path / "a.scn").write_text(page(name).split("```")[1])
    assert cli("run", tmp_path / "a.scn").exit_code == 0


def test_every_link_leads_to_a_file():
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        links = re.findall(r"\]\((?!https:)([^)#]+)", path.read_text())
        assert [link for link in links if not (path.parent / link).exists()] == []
