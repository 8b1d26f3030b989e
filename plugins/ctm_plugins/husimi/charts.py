"""The pictures of phase space, and the comparisons through time."""

from collections.abc import Iterator

import numpy as np

from ctm_plugins import TURN, Floats, State
from ctm_plugins.husimi.keys import Setup
from ctm_plugins.husimi.scales import cells_of, ehrenfest_time
from ctm_tui import Axis, Chart, Image, Series, mean_and_error

CLOUD = "classical"  # the caption of its pictures


def pictures(setup: Setup, first: State) -> Iterator[Chart]:
    keys, cells, t_E = setup.keys, cells_of(setup.keys), ehrenfest_time(setup.system)
    captions = f"$N = 2^{{{keys.N.bit_length() - 1}}}$", CLOUD
    times = keys.times[: first["seen"]]
    # Before the Ehrenfest time the packet is a dot, and long after it a haze.
    telling = min(times, key=lambda time: abs(time - t_E), default=0)
    if not telling or np.isnan(t_E):
        telling = max(times, default=0)
    rows = round(cells * keys.p_max / TURN)
    for time, pair in zip(times, first.get("images", ()), strict=False):
        axes = Axis(r"$\theta$"), Axis("$p$", close_up=_band(pair[:, :rows], cells))
        for density, caption in zip(pair, captions, strict=False):  # there may be no cloud
            # The root, and letting the brightest tenth of the weight saturate, keep filaments
            # visible.
            bright = np.quantile(density, 0.9, weights=density, method="inverted_cdf")
            image = Image(
                np.sqrt(np.minimum(density[:rows] / bright, 1)),
                (0, TURN),
                (0, TURN * rows / cells),
                r"$\sqrt{\rm density}$, relative",
            )
            yield Chart(
                "Phase space",
                *axes,
                image=image,
                frame=f"$t = {time}$",
                caption=caption,
                opens=time == telling,
            )


def _band(pair: Floats, cells: int) -> tuple[float, float] | None:
    """The momenta that hold nearly all of the weight, if they are a narrow band."""
    weight = pair.sum(axis=(0, 2)).cumsum()
    low, high = np.searchsorted(weight, weight[-1] * np.array([0.002, 0.998]))
    low, high = max(low - 2, 0), min(high + 3, weight.size)
    return (TURN * low / cells, TURN * high / cells) if high - low < weight.size / 2 else None


def through_time(setup: Setup, title: str, label: str, samples: Floats) -> Chart:
    times, (y, error) = setup.keys.times, mean_and_error(samples)
    ends = [np.nanmin(y, initial=1), np.nanmax(y, initial=0)]
    series = [
        Series(times, y, "measured", "points", error=error),
        Series([ehrenfest_time(setup.system)] * 2, ends, "$t_E$", "dashed", color=-1),
    ]
    return Chart(title, Axis("$t$", log=times[-1] > 0), Axis(label, log=title == "Centre"), series)
