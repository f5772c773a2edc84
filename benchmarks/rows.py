"""The form in which a benchmark prints its tables, which `results.py` copies into the manual.

A table is a run of Markdown rows, the first of which is its header. Any other line ends it.
"""


def row(*cells, decimals=1):
    """Print one row, with each float rounded."""
    texts = (f"{cell:.{decimals}f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def treebank_name(folder):
    """The name of a treebank's folder without the prefix that gives its scheme."""
    return folder.name.partition("_")[2] or folder.name
