import pytest

from tests.public_surface import commands, recorded, surface
from tests.test_docs import PROGRAMS


def test_nothing_public_has_disappeared():
    assert sorted(recorded() - surface()) == []


def test_nothing_became_public_by_accident():
    assert sorted(surface() - recorded()) == [], "if meant, run: python -m tests.public_surface"


@pytest.mark.parametrize(
    "command", [line for line in commands() if " -" not in line and "<" not in line]
)
def test_every_help_has_an_example(command, capsys):
    program, *words = command.split()
    with pytest.raises(SystemExit):
        PROGRAMS[program]([*words, "--help"])
    assert command in capsys.readouterr().out.partition("Example")[2]
