from pathlib import Path

import pytest

SCENARIOS = sorted((Path(__file__).parent / "scenarios").rglob("*.scn"))


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_scenario(cli, path):
    assert "\nexpect " in path.read_text()
    result = cli("run", path, "--audit")
    assert result.exit_code == 0, result.output
