"""The mistakes of a new author get messages that name their cause."""

import pytest

import ctm_tui as ctm


def part(base, **members):
    return type("Mine", (base,), {"name": "mine", "__module__": __name__, **members})


def model_with(step):
    return part(ctm.Model, steps=lambda self: [ctm.Kick(), step, ctm.Drift()])


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("floquet start=rest", ["floquet does not take the key start", "run spreading start="]),
        ("diffusion observe=ipr", ["does not take the key observe", "run spreading observe="]),
        ("diffusion --sweep hbar=1,2", ["does not take the key hbar", "Its keys are: "]),
        ("floquet stats=1", ["no parameter 'stats'", "Did you mean 'states'?"]),
    ],
)
def test_a_key_that_the_analysis_does_not_take(cli, typed, words):
    refusal = " ".join(cli(f"run {typed}").err.split())
    assert all(each in refusal for each in words), refusal


Short = part(ctm.Step, waves=lambda self, psi, at: psi[..., 1:])
Overlap = part(ctm.Observable, waves=lambda self, psi, at: psi.sum(axis=-1))
FAULTS = {
    "waves returns complex numbers; take .real": Overlap,
    "make a map: .*item 2 is the class Mine; write Mine": model_with(Short),
    "item 2 is of the type float": model_with(0.5),
    "method waves must return the new psi, not the shape": model_with(Short()),
    "method waves must return an amplitude": part(ctm.Start, waves=lambda self, at: [1, 0]),
    "method orbits must return theta and p": part(ctm.Start, orbits=lambda *_: ([1, 2], 0)),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_check_names_the_cause(words):
    with pytest.raises(AssertionError, match=words):
        ctm.check_plugin(FAULTS[words])


@pytest.mark.parametrize(
    ("hook", "words"),
    [
        ("ctm_observable", "no hook 'ctm_observable'. Did you mean 'ctm_observables'?"),
        ("ctm_observables", "Mine has no name"),
    ],
)
def test_a_file_that_does_not_load(cli, home, hook, words):
    (home / "plugins" / "mine.py").write_text(
        "import ctm_tui as ctm\n"
        "class Mine(ctm.Observable): pass\n"
        f"@ctm.hookimpl\ndef {hook}(): return [Mine]\n"
    )
    assert words in " ".join(cli("plugins check mine").out.split())


def test_a_part_of_another_kind():
    with pytest.raises(ctm.InputError, match=r"Mine is an observable.*as observe"):
        ctm.run("spreading", start=Overlap)
