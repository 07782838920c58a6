"""`--help` shows every command and option under a heading, and its examples are calls that the command takes."""

import shlex

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from misheard.cli.app import app
from misheard.cli.help import COMMANDS, EXAMPLES

TOP = get_command(app).commands
EVERY = TOP | {f"lattice {name}": command for name, command in TOP["lattice"].commands.items()}


def help_of(name=""):
    return CliRunner().invoke(app, [*name.split(), "--help"], catch_exceptions=False).output


def test_each_command_is_listed_whole_under_its_job():
    assert sorted(name for names in COMMANDS.values() for name in names) == sorted(TOP)
    assert "Prepare a corpus:\n  filter  " in help_of() and "...\n" not in help_of().partition("\n")[2]


def test_no_option_is_lost_among_the_headings():
    for name, command in EVERY.items():
        lines = help_of(name).splitlines()
        listed = [word for line in lines if line.startswith("  -") for word in line.split()[:2]]
        for option in (one for one in command.params if one.param_type_name == "option"):
            assert max(option.opts, key=len) in listed, (name, option.opts)


@pytest.mark.parametrize(("name", "heading"), [("verify", "Classical"), ("listen", "Home Assistant")])
def test_a_flag_with_two_meanings_is_under_the_right_heading(name, heading):
    (section,) = (part for part in help_of(name).split("\n\n") if "\n  --context " in part)
    assert section.startswith(heading)


def test_the_examples_parse():
    for name, examples in EXAMPLES.items():
        for example in examples:
            TOP[name].make_context(name, shlex.split(example))
