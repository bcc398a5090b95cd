"""The peers' side of the report that bench/harness.ts reads."""

import json
import resource
import sys
import time
from collections.abc import Callable
from typing import Any


def arguments() -> Any:
    return json.loads(sys.argv[1])


def peak_mb() -> float:
    """On Linux a process inherits its parent's ru_maxrss, but not VmHWM."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def report(repeats: int, work: Callable[[], object]) -> None:
    seconds = []
    answer = None
    print("\nclock started", flush=True)
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    print("\n" + json.dumps({"seconds": seconds, "peakMb": peak_mb(), "answer": answer}))
