"""Help, mistakes and shell completion."""

import os
import subprocess
import sys

import pytest

from mgd77kit.cli import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example(kit, name):
    assert f"Example: mgd77kit {name} " in kit(name, "--help").out
    assert name in kit("--help").out


def test_options_are_grouped_and_keep_their_brackets(kit, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    text = kit("list", "--help").out
    assert text.index("Choosing records") < text.index("--region") < text.index("Running")
    assert "-T[m|e]" in text and "-L[FILE]" in text


def test_a_wrong_call_gets_one_line(kit):
    said = kit("list", "--colums=lon", status=2).err
    assert said.count("\n") == 1 and "--columns" in said


@pytest.mark.parametrize(("typed", "offered"), [("sn", "sniff"), ("list --reg", "--region")])
def test_the_shell_can_complete_commands_and_options(typed, offered):
    asking = {
        "_MGD77KIT_COMPLETE": "complete_bash",
        "COMP_WORDS": f"mgd77kit {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    done = subprocess.run(
        [sys.executable, "-m", "mgd77kit"], env=os.environ | asking, capture_output=True, text=True
    )
    assert done.stdout.split() == [offered]
