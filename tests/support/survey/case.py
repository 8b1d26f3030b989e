"""One run of the product, with what the reference needs to repeat it."""

import math
from typing import NamedTuple

import numpy as np

from ctm_tui import run
from ctm_tui.runner.workbench import Workbench
from support.points import Flat
from support.reference_systems import System, pulse_stages
from support.survey.models import MODELS


class Expected(NamedTuple):
    """The product must be within `tolerance`. `scatter` is the standard error from the sample of
    realizations. A result that is not `always` there may be left out, as a fit may.
    """

    value: float
    tolerance: float
    scatter: float = 0
    always: bool = True


class Case:
    """Of the product's parameters, the reference reads only the keys and the random draws."""

    def __init__(self, analysis, values):
        self.analysis, self.values = analysis, values
        self.model = MODELS[values.get("model", "typical")]
        self.result = self.run_with({})
        self.found = self.result.report.values
        catalog = Workbench().catalog
        if self.model.outsider:
            catalog.parts.adopt(self.model.outsider)
        self.plugin = catalog.get(analysis)
        self.request = self.result._outcome.description.request
        (point,) = self.request.points(self.plugin)
        self.params = Flat(point)
        if analysis in ("anderson", "otoc"):  # their length is in kicks
            self.params.periods = -(-self.params.kicks // self.params.T)
        self.realizations = range(self.params.realizations)

    def run_with(self, changes):
        outsider = {"model": self.model.outsider} if self.model.outsider else {}
        return run(self.analysis, self.values | outsider | changes, workers=1)

    def system(self, k=None, substeps=8):
        params, model = self.params, self.model
        phases = np.stack([params.phases_of(r) for r in self.realizations], axis=-1)
        strengths = None
        if model.modulated or getattr(params, "noise", 0):
            periods = getattr(params, "periods", 0) or params.times[-1]
            phases, kicks = np.tile(phases, (periods, 1, 1)), periods * params.T
        if model.modulated:
            trains = params.system.drive.trains(self.realizations)
            strengths = np.stack([train.strengths_from(0, kicks) for train in trains], axis=-1)
        if getattr(params, "noise", 0):
            jitter = np.stack([params.jitter(r, 0, kicks) for r in self.realizations], axis=-1)
            orders = np.arange(1, len(params.harmonics) + 1)[:, None]
            phases = phases + orders * jitter[:, None]
        return System(
            model.potential,
            model.energy(**{key: getattr(params, key) for key in model.keys}),
            params.k if k is None else k,
            params.harmonics,
            phases,
            pulse_stages(getattr(params, "pulse", 0), substeps),
            getattr(params, "eta", 1.0),
            strengths,
        )

    def betas(self):
        return np.array([self.params.beta_of(r) for r in self.realizations], float)


def estimate(samples, of_mean=float):
    """A function of the mean over the last axis, the realizations, and its jackknife error."""
    count, mean = samples.shape[-1], samples.mean(axis=-1)
    if count == 1:
        return of_mean(mean), 0
    others = [of_mean(np.delete(samples, r, axis=-1).mean(axis=-1)) for r in range(count)]
    return of_mean(mean), math.sqrt(count - 1) * np.std(others)


def slope(x, y, weights=None):
    return np.polyfit(x, y, 1, w=weights)[0]
