"""A model, and a quick analysis that takes any."""

import numpy as np

import ctm_tui as ctm


class Slow(ctm.Model):
    """A rotor with a mass."""

    name = "slow"
    defaults = {"T": 3}
    presets = {"drift": {"heavy": ctm.Preset("ten times the mass", {"mass": 10, "k": 0.7})}}
    mass: float = ctm.Field(2.0, gt=0, description="the moment of inertia")

    def energy(self, p):
        return p**2 / (2 * self.mass)


class DriftParams(ctm.ModelParams):
    realizations: int = 2

    def warnings(self):
        if self.k > 5:
            return [ctm.Caution("few", "They are few.", realizations=round(self.k))]
        return []


class Drift(ctm.Analysis):
    """The momentum after three kicks."""

    name = "drift"
    params = DriftParams

    def work(self, params, task):
        task.state["p"] = params.classical_map(task.index).trajectory(1.0, 0.5, [1, 2, 3])[1]

    def report(self, params, tasks):
        p = np.mean([task.state["p"] for task in tasks], axis=0).ravel()
        chart = ctm.Chart("Drift", ctm.Axis("t"), ctm.Axis("p"), [ctm.Series([1, 2, 3], p)])
        return ctm.Report({"p": ctm.Value(p[-1])}, [chart])


@ctm.hookimpl
def ctm_analyses():
    return [Drift()]


@ctm.hookimpl
def ctm_models():
    return [Slow]
