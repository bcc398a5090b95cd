"""Watches the running requests: cancels them, reports SQL stages, and notices an empty cluster."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .frames import Header

POLL_SECONDS = 0.2


@dataclass(eq=False)
class Watch:
    group: str
    reports_stages: bool
    problem: str | None = None


class Monitor:
    def __init__(self, sc: Any, send: Callable[[Header], None], timeout_seconds: float) -> None:
        self.sc = sc
        self.send = send
        self.timeout_seconds = timeout_seconds
        self.watches: set[Watch] = set()
        self.cancelled: set[str] = set()
        self.wake = threading.Event()
        threading.Thread(target=self.poll, daemon=True).start()

    @contextmanager
    def watching(self, request: Header) -> Iterator[None]:
        watch = Watch(request["group"], request.get("reportsStages", False))
        self.sc.setJobGroup(watch.group, request["description"], interruptOnCancel=True)
        self.watches.add(watch)
        try:
            if watch.group in self.cancelled:
                raise InterruptedError
            yield
            if watch.reports_stages:
                self.sc._jsc.sc().listenerBus().waitUntilEmpty()
                self.report_stages(watch.group)
        except Exception as error:
            if watch.problem:
                raise TimeoutError(watch.problem) from error
            raise
        finally:
            self.watches.discard(watch)

    def cancel(self, group: str) -> None:
        self.cancelled.add(group)
        self.wake.set()

    def poll(self) -> None:
        last_served = time.monotonic()
        while True:
            self.wake.wait(POLL_SECONDS)
            self.wake.clear()
            watches = list(self.watches)
            # The driver counts itself among the executors.
            if not watches or len(self.sc._jsc.sc().statusTracker().getExecutorInfos()) > 1:
                last_served = time.monotonic()
            for watch in watches:
                if time.monotonic() - last_served > self.timeout_seconds:
                    watch.problem = (
                        f"The cluster gave no executor in {self.timeout_seconds:g} s. Check that it has "
                        "workers with free cores and memory that can reach this machine, or raise "
                        "flintlab.spark.timeoutSeconds."
                    )
                # Repeated, because the request may not have submitted its job yet.
                if watch.problem or watch.group in self.cancelled:
                    self.sc.cancelJobGroup(watch.group)
                elif watch.reports_stages:
                    self.report_stages(watch.group)

    def report_stages(self, group: str) -> None:
        tracker = self.sc.statusTracker()
        jobs = [tracker.getJobInfo(job) for job in tracker.getJobIdsForGroup(group)]
        for stage_id in sorted({stage for job in jobs if job for stage in job.stageIds}):
            if tracker.getStageInfo(stage_id) is None:
                continue
            stage = self.sc._jsc.sc().statusStore().lastStageAttempt(stage_id)
            if stage.status().toString() in ("PENDING", "SKIPPED"):
                continue
            progress = {
                "taskCount": stage.numTasks(),
                "tasksDone": stage.numCompleteTasks(),
                "shuffleReadRecords": stage.shuffleReadRecords(),
                "shuffleReadBytes": stage.shuffleReadBytes(),
                "shuffleWriteRecords": stage.shuffleWriteRecords(),
                "shuffleWriteBytes": stage.shuffleWriteBytes(),
                "spilledBytes": stage.diskBytesSpilled(),
            }
            self.send({"sqlStage": {"group": group, "id": stage_id, "progress": progress}})
