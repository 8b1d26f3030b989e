"""A negative k is the same sine shifted by π."""

import pytest

import ctm_tui as ctm


@pytest.mark.parametrize(
    ("analysis", "name", "keys", "tolerance"),
    [
        ("spreading", "n2", {"hbar": 1, "periods": 20}, 1e-9),
        ("lyapunov", "lambda", {"realizations": 32}, 0.02),
    ],
)
def test_it_has_the_results_and_the_laws_of_its_size(analysis, name, keys, tolerance):
    result = ctm.run(analysis, model="rotor", sweep={"k": [-10, 10]}, workers=1, **keys)
    turned, plain = (point.report.values[name] for point in result.points)
    assert turned.value == pytest.approx(plain.value, rel=tolerance)
    assert turned.theory == pytest.approx(plain.theory, nan_ok=True)


def test_no_kick_at_all_is_refused():
    with pytest.raises(ctm.InputError, match="0 is no kick"):
        ctm.run("lyapunov", k=0)
