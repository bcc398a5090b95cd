"""Messages on a pipe: a count, then that many parts with their lengths. The first is JSON."""

import json
import struct
from collections.abc import Sequence
from typing import IO, Any

Header = dict[str, Any]
Message = tuple[Header, list[bytes]]

NUMBER = struct.Struct("<I")


def write(pipe: IO[bytes], header: Header, blobs: Sequence[bytes] = ()) -> None:
    parts = [json.dumps(header).encode(), *blobs]
    pipe.write(NUMBER.pack(len(parts)))
    for part in parts:
        pipe.write(NUMBER.pack(len(part)))
        pipe.write(part)
    pipe.flush()


def read(pipe: IO[bytes]) -> Message:
    def exactly(length: int) -> bytes:
        data = pipe.read(length)
        if len(data) < length:
            raise EOFError
        return data

    def number() -> int:
        return int(NUMBER.unpack(exactly(NUMBER.size))[0])

    parts = [exactly(number()) for _ in range(number())]
    return json.loads(parts[0]), parts[1:]
