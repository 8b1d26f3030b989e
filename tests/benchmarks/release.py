"""Against release 6107b73: a sample of the paper's points, and the first result on a cold cache."""

import json
import os
import subprocess
import sys
import tempfile

from benchmarks.timing import CORES, row, seconds
from support import ROOT, session

RELEASE = "6107b73"
# Points of Figs. 8 and 9, from the middle up to the largest, which take most of the time.
SAMPLE = ["k=0.5 T=70", "k=1 T=70", "k=1 T=100", "k=0.2 T=50 Ntilde=100", "k=0.2 T=50 Ntilde=200"]
COLD = ["diffusion realizations=1", "localization realizations=1", "husimi N=1024 times=[20]"]


def run(source, cache, words):
    environment = os.environ | {"PYTHONPATH": f"{source}:{source}/plugins", "XDG_CACHE_HOME": cache}
    command = [sys.executable, "-P", "-m", "ctm_tui", "run", *words.split(), "--json"]
    printed = []
    time = seconds(
        lambda: printed.append(
            subprocess.run(command, env=environment, capture_output=True, check=True)
        ),
        1,
    )
    return time, json.loads(printed[0].stdout)


def point(source, cache, words):
    """The run's own time, without starting the program, and its three lengths."""
    _, record = run(source, cache, f"localization span=28 realizations={CORES} {words}")
    results = record["points"][0]["results"]
    lengths = [results[name]["value"] for name in ("ell_psi", "ell_lnpsi", "ell_diff")]
    status = session(record["name"]).folder / "status.json"
    return json.loads(status.read_text())["seconds"], lengths


def main():
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as cache:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        for number, words in enumerate(COLD):
            before, now = (run(source, f"{cache}/{number}", words)[0] for source in (old, ROOT))
            row(f"cold: {words}", f"{now:.1f} s against {before:.1f} s", "+5 s")
        cache += "/1"
        point(ROOT, cache, "precision=single")
        for words in SAMPLE:
            before, _ = point(old, cache, words)
            double, exact = point(ROOT, cache, words)
            single, lengths = point(ROOT, cache, f"{words} precision=single")
            change = max(abs(a / b - 1) for a, b in zip(lengths, exact, strict=True))
            row(
                f"{words}: single against the release",
                f"{single:.1f} s against {before:.1f} s: {before / single:.1f}x",
                "3x",
            )
            row(
                "  and against double",
                f"{double / single:.1f}x, lengths within {change:.4%}",
                "2.5x, 0.2%",
            )
