"""Records that wait in a temporary file."""

import random

from ccgbank_tools.formats.io.spool import new_spool


def test_records_of_any_size_come_back_in_any_order():
    generator = random.Random(0)
    records = [generator.randbytes(generator.choice((0, 9, 300_000, 2_500_000))) for _ in range(20)]
    with new_spool() as spool:
        first = spool.add(iter(records[:8]))
        assert list(first) == records[:8]
        empty, second = spool.add([]), spool.add(records[8:])
        assert (len(empty), first[-1], second[::-1]) == (0, records[7], records[:7:-1])
