"""The complete parameters of a run, as the product makes them, for tests that look inside."""

from ctm_tui.analysis.params import settings_of
from ctm_tui.core.scripts import with_names_for_parts
from ctm_tui.inputs.request import Request
from ctm_tui.runner.workbench import Workbench


def points(analysis, preset=None, **values):
    """A model, a start or an observable may be given as its class."""
    catalog = Workbench().catalog
    plugin, values = catalog.get(analysis), with_names_for_parts(values, catalog.parts)
    return Request.of(plugin, preset).updated(plugin, values).points(plugin)


def point(analysis, preset=None, **values):
    return points(analysis, preset, **values)[0]


class Flat:
    """A point's keys and its random draws by name, which is all that a reference may read."""

    def __init__(self, point):
        self.point, self.system = point, point.__system__()
        values = settings_of(point).items()
        vars(self).update({key: tuple(v) if isinstance(v, list) else v for key, v in values})

    def __getattr__(self, name):
        if name in ("phases_of", "beta_of"):
            return getattr(self.system.drive, name)
        if name in ("D0", "kappa", "laws", "regime"):
            return getattr(self.system, name)
        return getattr(self.point, name)

    def jitter(self, realization, start, kicks):
        return self.system.drive.noise_of(realization)(start, kicks)

    def centre_of(self, realization):
        return self.system.initial.centres([realization])[0]
