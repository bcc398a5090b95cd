"""Builds and runs Spark RDDs whose elements are flintlab's opaque blocks."""

import os
import zipfile
from itertools import chain, islice
from typing import Any

from pyspark import StorageLevel

from . import ordering
from .executor import Reports, Stage
from .frames import Header, Message
from .partitions import only, regroup, sealed
from .sources import Sources, without_last_line_feed


def write_zip(path: str, files: dict[str, str]) -> None:
    with zipfile.ZipFile(path, "w", strict_timestamps=False) as archive:
        for name, source in files.items():
            archive.write(source, name)


class Rdds:
    """The driver names each RDD and broadcast by a number, and says when it is done with it."""

    def __init__(self, spark: Any, sources: Sources) -> None:
        self.sc = spark.sparkContext
        self.sources = sources
        self.named: dict[int, Any] = {}
        self.reports = self.sc.accumulator([], Reports())

    def define(self, request: Header, blobs: list[bytes]) -> None:
        parents = [self.named[parent] for parent in request.get("parents", [])]
        self.named[request["as"]] = self.build(request, parents, blobs)

    def build(self, request: Header, parents: list[Any], blobs: list[bytes]) -> Any:
        kind, count = request["kind"], request.get("count", 0)
        if kind == "broadcast":
            return self.sc.broadcast(blobs[0])
        if kind == "data":
            remaining = iter(blobs)
            partitions = [list(islice(remaining, length)) for length in request["lengths"]]
            return self.sc.parallelize(partitions, count).mapPartitions(chain.from_iterable)
        if kind == "external":
            return regroup(self.sources.frames(request["source"], count), count)
        if kind == "union":
            return self.sc.union(parents)
        if kind == "coalesce":
            return regroup(parents[0], count)
        if kind == "shuffle":
            return parents[0].partitionBy(count, int).mapPartitions(ordering.after_shuffle)
        broadcasts = {ours: self.named[theirs] for ours, theirs in request["broadcasts"]}
        stage = Stage(request["options"], blobs[0], broadcasts, self.reports)
        rdd = self.stage_input(request, parents).mapPartitionsWithIndex(stage)
        return sealed(rdd) if request["options"]["output"] == "blocks" else rdd

    def stage_input(self, request: Header, parents: list[Any]) -> Any:
        if len(parents) < 2:
            return parents[0] if parents else self.sc.parallelize([], request["count"])
        # With one element in each partition, pairing elements pairs partitions.
        left, right = (parent.glom() for parent in parents)
        return left.cartesian(right) if request["cartesian"] else left.zip(right)

    def release(self, request: Header, _: list[bytes]) -> None:
        self.named.pop(request["name"], None)

    def persist(self, request: Header, _: list[bytes]) -> None:
        rdd = self.named[request["rdd"]]
        if request.get("level"):
            # Blocks are serialised already, so PySpark has no separate level for that.
            rdd.persist(getattr(StorageLevel, request["level"].removesuffix("_SER")))
        else:
            rdd.unpersist()

    def checkpoint(self, request: Header, _: list[bytes]) -> None:
        source = self.named[request["rdd"]]
        # A copy, because unpersisting the original must not take the checkpoint with it.
        copy = only(source, range(source.getNumPartitions()))
        if request.get("folder"):
            self.sc.setCheckpointDir(request["folder"])
            copy.persist(StorageLevel.MEMORY_AND_DISK).checkpoint()
        else:
            copy.localCheckpoint()
        copy._jrdd.count()
        if request.get("folder"):
            copy.unpersist()
        self.named[request["as"]] = copy

    def collect(self, request: Header, _: list[bytes]) -> Message:
        tagged = self.sc.runJob(self.named[request["rdd"]], iter, request["partitions"])
        return {"owners": [partition for partition, _ in tagged]}, [block for _, block in tagged]

    def save_lines(self, request: Header, _: list[bytes]) -> None:
        codec = "org.apache.hadoop.io.compress.GzipCodec" if request.get("gzip") else None
        self.named[request["rdd"]].map(without_last_line_feed).saveAsTextFile(request["url"], codec)

    def add_file(self, request: Header, _: list[bytes]) -> None:
        self.sc.addFile(request["path"])

    def add_archive(self, request: Header, _: list[bytes]) -> None:
        write_zip(request["path"], request["files"])
        self.sc.addArchive(request["path"])

    def ship_bridge(self, path: str) -> None:
        folder = os.path.dirname(__file__)
        modules = [name for name in os.listdir(folder) if name.endswith(".py")]
        write_zip(path, {f"{__package__}/{name}": os.path.join(folder, name) for name in modules})
        self.sc.addPyFile(path)
