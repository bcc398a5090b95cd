"""The bridge process: starts Spark, then serves the Node driver's requests until its pipe closes."""

import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

from . import executor, frames
from .frames import Header, Message
from .monitor import Monitor
from .outputs import Outputs
from .rdds import Rdds
from .sources import Sources
from .tables import Tables
from .versions import check_master_version

Send = Callable[..., None]


def open_replies() -> Send:
    # Spark and the JVM print to standard output; that must not mix with the replies.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    lock = threading.Lock()

    def send(header: Header, blobs: Sequence[bytes] = ()) -> None:
        with lock, suppress(BrokenPipeError):
            frames.write(pipe, header, blobs)

    return send


def describe(error: Exception) -> Header:
    text = error.java_exception.toString() if isinstance(error, Py4JJavaError) else str(error)
    # A failed write says only "Job aborted", and has the task's failure as its cause.
    if isinstance(error, Py4JJavaError) and text.endswith("Job aborted.") and error.java_exception.getCause():
        text = error.java_exception.getCause().toString()
    return {"kind": type(error).__name__, "message": text}


def start_spark(request: Header) -> Any:
    chosen = SparkConf().setAll(list(request["settings"].items()))
    # Only the JVM reads spark-defaults.conf, and our own defaults must give way to that too.
    SparkContext._ensure_initialized(conf=chosen)
    settings = SparkConf()
    for key, value in request["defaults"].items():
        settings.setIfMissing(key, value)
    if settings.contains("spark.pyspark.python"):
        os.environ["PYSPARK_PYTHON"] = settings.get("spark.pyspark.python", "")
    check_master_version(SparkContext._jvm, settings._jconf)
    return SparkSession.builder.config(conf=settings).getOrCreate()


class Bridge:
    def __init__(self, request: Header, send: Send) -> None:
        self.send = send
        self.spark = start_spark(request)
        sources = Sources(self.spark)
        rdds = Rdds(self.spark, sources)
        rdds.ship_bridge(request["bridgeZip"])
        tables = Tables(self.spark, rdds)
        self.services = {"sources": sources, "outputs": Outputs(sources), "rdds": rdds, "tables": tables}
        self.monitor = Monitor(self.spark.sparkContext, send, request["timeoutSeconds"])
        executor.report_listener = lambda report: send(*report)

    def serve(self, request: Header, blobs: list[bytes]) -> None:
        try:
            for key, value in request.get("sqlSettings", {}).items():
                if value is None:
                    self.spark.conf.unset(key)
                else:
                    self.spark.conf.set(key, value)
            service, method = request["call"].split(".")
            with self.monitor.watching(request) if "group" in request else nullcontext():
                result: Message | None = getattr(self.services[service], method)(request, blobs)
            header, blobs = result or ({}, [])
            cores = self.spark.sparkContext._jsc.sc().defaultParallelism()
            self.send({**header, "id": request["id"], "parallelism": cores}, blobs)
        except Exception as error:
            self.send({"id": request["id"], "error": describe(error)})


def leave() -> None:
    """The JVM stops Spark and tidies up when its standard input closes."""
    gateway: Any = SparkContext._gateway
    if gateway and gateway.proc:
        gateway.proc.stdin.close()
        gateway.proc.wait()
    os._exit(0)


def leave_with_the_jvm() -> None:
    gateway: Any = SparkContext._gateway
    os._exit(gateway.proc.wait())


def main() -> None:
    send = open_replies()
    threads = ThreadPoolExecutor(64)
    bridges: list[Bridge] = []

    def start(request: Header) -> None:
        try:
            bridges.append(Bridge(request, send))
            threading.Thread(target=leave_with_the_jvm, daemon=True).start()
            send({"id": request["id"]})
        except Exception as error:
            send({"id": request["id"], "error": describe(error)})

    with suppress(EOFError):
        threads.submit(start, frames.read(sys.stdin.buffer)[0])
        while True:
            request, blobs = frames.read(sys.stdin.buffer)
            if "cancel" in request:
                bridges[0].monitor.cancel(request["cancel"])
            else:
                threads.submit(bridges[0].serve, request, blobs)
    leave()


main()
