"""Lets a screen say that a kernel is being compiled, without importing numba."""

import threading

in_progress = threading.Event()
MESSAGE = "compiling the kernels (first use only)"
