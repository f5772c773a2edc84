"""Whether NLTK reads the formula of every derivation in some banks, and how connected they are.

python benchmarks/logic.py BANK...
"""

import argparse
import time
from pathlib import Path

import networkx
from nltk.sem.logic import Expression, LogicalExpressionException

from ccgbank_tools import logical_form, read_bank


def is_closed(formula):
    try:
        return not Expression.fromstring(formula).free()
    except (LogicalExpressionException, RecursionError):
        return False


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("banks", nargs="+", type=Path)
    banks = parser.parse_args().banks
    print("bank", "derivations", "read and closed", "connected %", "words a second", sep="\t")
    for file in banks:
        bank = [entry.derivation for entry in read_bank(file) if entry.derivation]
        start = time.process_time()
        forms = list(map(logical_form, bank))
        formulas = list(map(str, forms))
        speed = sum(len(each.leaves()) for each in bank) / (time.process_time() - start)
        parts = [networkx.number_weakly_connected_components(f.to_networkx()) for f in forms]
        connected = f"{100 * sum(count <= 1 for count in parts) / len(bank):.1f}"
        closed = sum(map(is_closed, formulas))
        print(file.name, len(bank), closed, connected, f"{speed:.0f}", sep="\t", flush=True)


if __name__ == "__main__":
    main()
