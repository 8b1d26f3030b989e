"""How far the Harper model's λ lies from ln(kL/4), by the smaller of k and L.

The source of `_STRONG_FROM` in plugins/ctm_plugins/models/harper.py. Run it with Python.
"""

import math

import ctm_tui

VALUES = [3, 4, 5, 6, 6.4, 7, 10, 12.7, 20, 100]  # with two just above a multiple of 2π


def main():
    points = ctm_tui.run(
        "lyapunov", model="harper", realizations=32, sweep={"k": VALUES, "L": VALUES}
    ).points
    worst = dict.fromkeys(VALUES, 0.0)
    for point in points:
        k, L = point.params["k"], point.params["L"]
        gap = abs(point.report.values["lambda"].value / math.log(k * L / 4) - 1)
        worst[min(k, L)] = max(worst[min(k, L)], gap)
    for smaller, gap in worst.items():
        print(f"min(k, L) = {smaller:<5} off by at most {gap:.1%}")


if __name__ == "__main__":
    main()
