"""On an executor: pipes a partition's blocks through the Node task runner."""

import base64
import json
import os
import socket
import subprocess
import sys
import time
import zipimport
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from pyspark import AccumulatorParam, SparkFiles, TaskContext

from . import frames

# Unread input makes Spark end this worker, and its runner with it; a little is worth skipping.
SKIPPABLE_BLOCKS = 16

# Before every task PySpark has Python list each archive on its path again, which takes most of a
# short task's time. Spark never changes an archive, and a new one gets a new importer.
setattr(zipimport.zipimporter, "invalidate_caches", lambda _: None)  # noqa: B010

report_listener: Callable[[frames.Message], None] | None = None


class Reports(AccumulatorParam[list[frames.Message]]):
    """Brings each successful task's metrics and accumulator updates to the driver as it ends."""

    def zero(self, value: list[frames.Message]) -> list[frames.Message]:
        return []

    def addInPlace(self, value1: list[frames.Message], value2: list[frames.Message]) -> list[frames.Message]:
        if report_listener is None:
            return value1 + value2
        for report in value2:
            report_listener(report)
        return []


class TaskFailure(Exception):
    """Spark passes on only an exception's text, so the failure is wrapped to be found in it."""

    def __init__(self, failure: frames.Header, partition: int, stage: str) -> None:
        details = json.dumps({"failure": failure, "partition": partition, "stage": stage})
        super().__init__(f"<flintlab-failure>{base64.b64encode(details.encode()).decode()}<")


class RunnerProblem(Exception):
    pass


class Runner:
    """A Node process that lives as long as this Python worker, which Spark reuses."""

    def __init__(self, node: str, script: str) -> None:
        their_input, our_output = os.pipe()
        our_input, their_output = os.pipe()
        self.output = os.fdopen(our_output, "wb")
        self.input = os.fdopen(our_input, "rb")
        try:
            self.process = subprocess.Popen(
                [node, script, str(their_input), str(their_output)],
                pass_fds=(their_input, their_output),
                stdin=subprocess.DEVNULL,
                stdout=sys.stderr,
            )
        except OSError as error:
            raise RunnerProblem(
                f'Node could not be started on the executor {socket.gethostname()} as "{node}": '
                f"{error.strerror}. Install Node 20.19 or later on every worker, "
                "or give its path in the setting flintlab.executor.node."
            ) from error
        finally:
            os.close(their_input)
            os.close(their_output)
        self.node = node
        self.busy = False

    def exchange(self, reply: frames.Message | None) -> frames.Message:
        try:
            if reply:
                frames.write(self.output, *reply)
            return frames.read(self.input)
        except (EOFError, BrokenPipeError) as error:
            raise RunnerProblem(
                f"Node ended with code {self.process.wait()} on the executor "
                f"{socket.gethostname()}. It needs version 20.19 or later and enough memory; "
                "the executor's log has its last words."
            ) from error


runner: Runner | None = None


def idle_runner(node: str, script: str) -> Runner:
    global runner
    if runner and (runner.busy or runner.node != node or runner.process.poll() is not None):
        runner.process.kill()
        runner.process.wait()
        runner = None
    runner = runner or Runner(node, script)
    return runner


@dataclass
class Stage:
    """The function that Spark runs on each partition. `options` is `StageOptions` of rdd-graph.ts."""

    options: frames.Header
    task: bytes
    broadcasts: dict[int, Any]
    reports: Any

    def __call__(self, partition: int, items: Iterable[Any]) -> Iterator[Any]:
        items = iter(items)
        inputs = [iter(side) for side in next(items)] if self.options["paired"] else [items]
        output = self.options["output"]
        try:
            for sequence, (bucket, block) in enumerate(self.run(partition, inputs)):
                if output == "shuffle":
                    yield bucket, (partition, sequence, block)
                else:
                    yield (partition, block) if output == "result" else block
        except RunnerProblem as problem:
            failure = {"name": "Error", "message": str(problem), "frames": []}
            raise TaskFailure(failure, partition, self.options["name"]) from problem
        for _ in islice(items, SKIPPABLE_BLOCKS):
            pass

    def run(self, partition: int, inputs: list[Iterator[bytes]]) -> Iterator[tuple[int, bytes]]:
        context = TaskContext.get()
        assert context is not None
        files = os.path.abspath(SparkFiles.getRootDirectory())
        started = time.time()
        node = idle_runner(self.options["node"], os.path.join(files, self.options["runner"]))
        node.busy = True
        place = {"partition": partition, "attempt": context.attemptNumber()}
        reply: frames.Message | None = ({**self.options, **place, "files": files}, [self.task])
        while True:
            header, blobs = node.exchange(reply)
            reply = None
            if "bucket" in header:
                yield header["bucket"], blobs[0]
            elif "input" in header:
                reply = {}, list(islice(inputs[header["input"]], 1))
            elif "broadcast" in header:
                reply = {}, [self.broadcasts[header["broadcast"]].value]
            else:
                break
        node.busy = False
        if "failure" in header:
            raise TaskFailure(header["failure"], partition, self.options["name"])
        report = {
            **place,
            "group": context.getLocalProperty("spark.jobGroup.id"),
            "taskId": context.taskAttemptId(),
            "stage": self.options.get("stage"),
            "name": self.options["name"],
            "worker": f"{socket.gethostname()} {os.getppid()}",
            "startedAt": started * 1000,
            "ms": (time.time() - started) * 1000,
            "metrics": header["metrics"],
        }
        self.reports.add([({"report": report}, blobs)])
