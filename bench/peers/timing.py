"""The peers' side of the report that bench/harness.ts reads."""

import json
import resource
import sys
import time
from collections.abc import Callable
from typing import Any


def arguments() -> Any:
    return json.loads(sys.argv[1])


def report(repeats: int, work: Callable[[], object]) -> None:
    seconds = []
    answer = None
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    units_per_mb = 1024**2 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_mb
    print("\n" + json.dumps({"seconds": seconds, "peakMb": peak, "answer": answer}))
