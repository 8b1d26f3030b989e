"""The mistakes of a new author get messages that name their cause."""

import pytest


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
