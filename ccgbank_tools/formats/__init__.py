"""Readers and writers of file formats, with one module for each.

`detection.py` tells a file's format, and `banks.py` and `treebanks.py` read a file of any. By
convention, `read_x` takes a file, `parse_x` takes numbered lines, and `write_x` takes a stream.
"""
