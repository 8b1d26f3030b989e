"""The processor that numba compiles for."""

import os

import llvmlite.binding as llvm
import numba

NAME: str = numba.config.CPU_NAME or llvm.get_host_cpu_name()
FEATURES: str = (
    llvm.get_host_cpu_features().flatten()
    if numba.config.CPU_FEATURES is None
    else numba.config.CPU_FEATURES
)
_NATIVE = 64 if "+avx512f" in FEATURES else 32 if "+avx" in FEATURES else 16
# Any width is correct on any processor, which lets the tests try them all.
REGISTER_BYTES = int(os.environ.get("CTM_REGISTER_BYTES") or _NATIVE)
# Enough orbits at once to hide the latency of a kick. Half as many do where 16 bytes are computed
# at a time, as on the first Zen, which splits each AVX2 operation in two.
LANES = 16 if REGISTER_BYTES == 16 or NAME == "znver1" else 32
