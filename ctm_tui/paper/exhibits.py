"""What the paper shows and states, and which preset reproduces it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ctm_tui import text
from ctm_tui.errors import InputError


@dataclass(frozen=True)
class Claim:
    """`stated` has the digits that the paper prints. `why` explains a difference.

    With `against`, the claim is about the power with which the result follows that swept key. A
    result that is a `formula` stands beside the measurements, and gets no verdict.
    """

    quantity: str
    stated: str
    result: str
    why: str = ""
    against: str = ""


@dataclass(frozen=True)
class Exhibit:
    """`quick` and `quick_sweep` reduce the size. Exhibits that name one `session` share its run."""

    name: str
    analysis: str
    preset: str | None
    chart: str
    claims: Sequence[Claim] = ()
    values: Mapping[str, object] = field(default_factory=dict)
    quick: Mapping[str, object] = field(default_factory=dict)
    quick_sweep: Mapping[str, object] = field(default_factory=dict)
    session: str = ""
    sweep: Mapping[str, object] = field(default_factory=dict)


_WEIGHTS = (
    "The printed value does not follow from the stated weights |ψ|². They give the paper's own"
    " theory, 2ℓ0 = 196.6; weaker weights give 223 to 229."
)
_PREFACTOR = (
    "The printed prefactor is too large by 2^(1/3). The map gives 0.2893 κ^(1/3), that is 0.2296"
    " k^(2/3)."
)
_EHRENFEST = (
    "t_E = ln(2π/√ħ)/λ is a formula, which gives 103 with the printed Lyapunov prefactor."
    " It uses the"
    " mean λ, and this packet is stretched faster: it spreads when the classical cloud does."
)
_TREND = "The mean over the points hides a trend with ℓ0."
_BREAK = (
    "The paper's t* is an estimate up to a constant. Measured is the time at which ⟨n²⟩ is half the"
    " classical one."
)
_BORDER = (
    "The paper's figure is the overlap estimate for typical neighbours. The measurement is of the"
    " last barrier, the strongest of about T."
)
_SAMPLING = (
    "The paper gives no errors. With the 400 realizations of its Fig. 3, A scatters by 0.003 and B "
    "by 0.008, together, so that A/B changes little."
)
_FEW_HBARS = {"Ntilde": [8, 12, 17, 25, 35, 50, 70]}


def _ratio(quantity: str, result: str) -> list[Claim]:
    return [
        Claim(quantity, "1.0", result),
        Claim("the same at the smallest ℓ0", "1.00", f"{result}_low", _TREND),
        Claim("the same at the largest ℓ0", "1.00", f"{result}_high", _TREND),
    ]


EXHIBITS = (
    Exhibit("fig2", "poincare", "fig2", "Section"),
    Exhibit(
        "fig3",
        "diffusion",
        "fig3",
        "Scaling",
        [
            Claim("f(x), constant of 1/x", "18.8", "C1"),
            Claim("f(x), constant of 1/x²", "23.1", "C2"),
        ],
        quick={"realizations": 96},
    ),
    Exhibit(
        "fig4",
        "husimi",
        "fig4",
        "Phase space",
        [
            Claim("Ehrenfest time at N = 2^16", "103", "t_E", _EHRENFEST),
            Claim("the packet is 1 rad wide", "103", "t_packet", _EHRENFEST),
            Claim("the cloud is 1 rad wide", "103", "t_cloud", _EHRENFEST),
            Claim("the cloud is 2π wide", "103", "t_cloud_turn", _EHRENFEST),
        ],
    ),
    Exhibit("fig5", "husimi", "fig5", "Phase space", quick_sweep={"N": "2^8:2^14:4:log"}),
    Exhibit(
        "fig6",
        "localization",
        "fig6",
        "Profile",
        [Claim("ell_psi", "231.7", "ell_psi", _WEIGHTS), Claim("ell_lnpsi", "187.5", "ell_lnpsi")],
        quick={"realizations": 32},
    ),
    Exhibit(
        "fig7",
        "localization",
        "fig7",
        "Spreading",
        [Claim("ell_diff", "146.8", "ell_diff"), Claim("initial slope of ⟨n²⟩", "0.983", "slope")],
        quick={"realizations": 32},
        session="fig6",
    ),
    Exhibit(
        "fig8",
        "localization",
        "fig8",
        "Lengths",
        [
            *_ratio("ell_psi / 2ℓ0", "ratio"),
            Claim("power of ℓ in t*/T", "1.00", "break_exponent", _BREAK),
            Claim("t* / ℓT", "1.0", "break_ratio", _BREAK),
        ],
        {"precision": "single"},
        quick={"realizations": 10},
        quick_sweep={"k": [0.1, 0.2, 0.3, 0.5, 0.7], "T": [10, 20, 50, 70]},
    ),
    Exhibit(
        "fig9",
        "localization",
        "fig9",
        "Lengths",
        _ratio("ell_psi / 2ℓ0", "ratio"),
        {"precision": "single"},
        quick={"realizations": 10},
        quick_sweep=_FEW_HBARS,
    ),
    Exhibit(
        "fig10",
        "localization",
        "fig10",
        "Refined law",
        _ratio("ell_psi / refined law", "ratio_refined"),
        quick={"realizations": 16},
        quick_sweep={"Ntilde": [8, 12, 17, 25, 35, 50, 70, 100, 140]},
    ),
    Exhibit(
        "border",
        "chaos-border",
        None,
        "Border",
        [
            Claim("k_c at T = 10", "0.078", "k_c", _BORDER),
            Claim("⟨|f_m|²⟩ T/k²", "1.00", "resonance_strength"),
        ],
        {"T": 10, "realizations": 400},
        {"realizations": 64},
    ),
    Exhibit(
        "two-scale",
        "diffusion",
        "two-scale",
        "Two scales",
        [
            Claim("D/D0 at k = 0.2, T = 10", "0.2859", "D_over_D0"),
            Claim("A", "0.03121", "A", _SAMPLING),
            Claim("B", "0.1177", "B", _SAMPLING),
            Claim("A/B", "0.2652", "A_over_B"),
        ],
        quick={"realizations": 8000},
    ),
    Exhibit(
        "weak-chaos",
        "diffusion",
        None,
        "Variance",
        [Claim("D/D0 at k = 0.1, T = 10", "0.1", "D_over_D0")],
        {"k": 0.1, "T": 10},
    ),
    Exhibit(
        "lyapunov",
        "lyapunov",
        "law",
        "Law",
        [Claim("λ / κ^(1/3)", "0.36", "prefactor", _PREFACTOR)],
    ),
    Exhibit(
        "lyapunov-period",
        "lyapunov",
        None,
        "lambda",
        [Claim("power of T in λ, at k = 0.1", "0.00", "lambda", against="T")],
        {"k": 0.1, "periods": 300, "realizations": 64},
        sweep={"T": [50, 100, 200, 500, 1000]},
    ),
    Exhibit(
        "time-scales",
        "diffusion",
        None,
        "t_dephasing",
        [
            Claim("power of k in t_Φ", "-0.667", "t_dephasing", against="k"),
            Claim("power of k in t_Res", "-2.00", "t_crossing", against="k"),
        ],
        {"T": 1000, "periods": 10, "realizations": 320},
        sweep={"k": "0.0005:0.004:6:log"},
    ),
    Exhibit(
        "gaussian",
        "diffusion",
        None,
        "Variance",
        [Claim("kurtosis of δp at x = 100", "3.00", "kurtosis")],
        {"k": 0.1, "T": 100},
    ),
    Exhibit(
        "eigenphases",
        "floquet",
        None,
        "Spacings",
        [Claim("densest eighth of the eigenphases / mean", "1.00", "densest_arc")],
        quick={"realizations": 8},
    ),
)


def choose(names: Sequence[str]) -> list[Exhibit]:
    """All of them, unless some are named, as in fig6, Fig.6 or 6."""
    known = [exhibit.name for exhibit in EXHIBITS]
    wanted = [f"fig{name}" if name.isdigit() else name.lower().replace(".", "") for name in names]
    for name in wanted:
        if name not in known:
            raise InputError(
                f"The paper has no {text.quoted(name)}. Choose from: {', '.join(known)}."
            )
    return [exhibit for exhibit in EXHIBITS if exhibit.name in wanted or not wanted]
