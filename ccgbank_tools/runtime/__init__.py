"""Compiling kernels with numba, and running work on threads and processes. It knows no CCG."""

import time

STARTED = time.time_ns()
"""When the first module with kernels was being imported."""
