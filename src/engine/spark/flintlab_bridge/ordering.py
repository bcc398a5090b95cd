"""Puts blocks back in partition order, which Spark's shuffles and coalescing do not keep."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO

IN_MEMORY_BYTES = 64 * 2**20

Tagged = tuple[int, bytes | None]


class Spool:
    """Blocks that came early, by the partition that wrote them."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.ranges: dict[int, list[tuple[int, int, int]]] = defaultdict(list)

    def add(self, partition: int, block: bytes, sequence: int = 0) -> None:
        self.ranges[partition].append((sequence, self.file.seek(0, 2), len(block)))
        self.file.write(block)

    def drain(self, partition: int) -> Iterator[bytes]:
        for _, offset, length in sorted(self.ranges.pop(partition, [])):
            self.file.seek(offset)
            yield self.file.read(length)


def after_shuffle(pairs: Iterable[tuple[int, tuple[int, int, bytes]]]) -> Iterator[bytes]:
    with SpooledTemporaryFile(IN_MEMORY_BYTES) as file:
        spool = Spool(file)
        for _, (partition, sequence, block) in pairs:
            spool.add(partition, block, sequence)
        for partition in sorted(spool.ranges):
            yield from spool.drain(partition)


def tag(partition: int, blocks: Iterable[bytes]) -> Iterator[Tagged]:
    """None marks a partition's end."""
    for block in blocks:
        yield partition, block
    yield partition, None


def after_coalesce(first: int, tagged: Iterable[Tagged]) -> Iterator[bytes]:
    """Streams what comes in order, and spools only the rest."""
    due = first
    ended = set()
    with SpooledTemporaryFile(IN_MEMORY_BYTES) as file:
        spool = Spool(file)
        for partition, block in tagged:
            if block is None:
                ended.add(partition)
                while due in ended:
                    due += 1
                    yield from spool.drain(due)
            elif partition == due:
                yield block
            else:
                spool.add(partition, block)
