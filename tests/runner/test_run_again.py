"""A script that is run again carries on its session."""

import pytest

import ctm_tui
from support import saved, until


def test_the_same_command_carries_on_where_it_stopped(cli, spawn, gate):
    command = f"run walk gate={gate} --name a --resume"
    child = spawn(command)
    until(lambda: saved("a").progress)
    child.terminate()
    child.wait()
    gate.unlink()
    again = cli(f"{command} --json")
    assert "Carrying on" in again.err
    assert again.results == cli("run walk --json").results


def test_only_the_same_work_is_resumed(cli):
    goal = {"name": "a", "resume": True, "until": "end=1"}
    first = ctm_tui.run("walk", **goal)
    assert len(first.arrays()["path"]) > 4
    assert ctm_tui.run("walk", steps=20, **goal).report.values == first.report.values
    with pytest.raises(ctm_tui.CtmError, match="has steps=20, and this run has steps=30"):
        ctm_tui.run("walk", steps=30, **goal)
    with pytest.raises(ctm_tui.CtmError, match="another goal"):
        ctm_tui.run("walk", name="a", resume=True)
    assert "the analysis 'walk'" in cli("run diffusion --name a --resume").err
    assert "Give it a name" in cli("run walk --resume").err


def test_a_plugins_own_key_called_resume_comes_first():
    class Keys(ctm_tui.Params):
        resume: int = 0

    class Own(ctm_tui.Analysis):
        name, params = "own", Keys

        def work(self, params, task):
            task.state["given"] = params.resume

        def report(self, params, tasks):
            return ctm_tui.Report({"given": ctm_tui.Value(tasks[0].state["given"])})

    assert ctm_tui.run(Own(), resume=7).report.values["given"].value == 7
