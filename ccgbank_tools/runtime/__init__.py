"""Compiling kernels with numba, and running work on threads and processes. It knows no CCG."""
