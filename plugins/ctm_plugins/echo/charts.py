"""The charts of one point."""

from ctm_plugins.echo.estimators import Decay, Overlaps
from ctm_plugins.echo.keys import Setup
from ctm_plugins.theories.echo import echo_theory
from ctm_tui import Axis, Chart, Series, mean_and_error


def fidelity(found: Overlaps, decay: Decay) -> Chart:
    mean, error = mean_and_error(found.fidelities)
    series = [
        Series(found.t, mean, "measured", error=error),
        Series(found.t, decay.curve, "fit", "dashed", color=-1),
    ]
    return Chart("Fidelity", Axis("$t$"), Axis("fidelity", log=True), series)


def overlap(setup: Setup, found: Overlaps) -> Chart:
    t, (mean, error) = found.t, mean_and_error(found.overlaps.real)
    early, later = t <= setup.system.keys.T, t >= setup.system.keys.T
    exact = echo_theory(setup.system).overlap_in_first_period(setup.keys.dk, t[early])
    series = [
        Series(t[early], mean[early], "measured", "points", error=error[early], color=0),
        Series(t[later], mean[later], error=error[later], color=0),
        Series(t[early], exact, r"$J_0(\delta k/\hbar)^t$", color=1),
    ]
    y = Axis(r"Re $\langle\psi|\psi'\rangle$")
    return Chart("Overlap", Axis("$t$", log=True), y, series)
