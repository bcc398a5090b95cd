"""Files at Hadoop URLs, and what the cluster reads for itself as RDDs of raw frames."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from pyspark import RDD
from pyspark.serializers import NoOpSerializer

from .frames import Header, Message
from .partitions import only

FRAME_CHARACTERS = 2**18
CHUNK_BYTES = 2**20
SPLIT_BYTES = 32 * 2**20


def json_frames(records: Iterable[Any]) -> Iterator[bytes]:
    batch, size = [], 0
    for record in records:
        batch.append(record)
        size += len(record if isinstance(record, str) else record[1]) + 1
        if size >= FRAME_CHARACTERS:
            yield json.dumps(batch).encode()
            batch, size = [], 0
    if batch:
        yield json.dumps(batch).encode()


def without_last_line_feed(frame: bytes) -> bytes:
    """Spark writes one after each record."""
    return bytes(frame[:-1])


def literal_path(url: str) -> str:
    """Hadoop's input formats take every path as a glob."""
    return re.sub(r"[*?\[\]{}\\]", r"\\\g<0>", url)


class Sources:
    def __init__(self, spark: Any) -> None:
        self.spark = spark
        self.sc = spark.sparkContext

    def locate(self, url: str) -> tuple[Any, Any]:
        path = self.sc._jvm.org.apache.hadoop.fs.Path(url)
        return path.getFileSystem(self.sc._jsc.hadoopConfiguration()), path

    def list_files(self, request: Header, _: list[bytes]) -> Message:
        system, path = self.locate(request["url"])
        matches = system.globStatus(path)
        if not matches:
            raise FileNotFoundError(f"Cannot read {request['url']}: there is no such file.")
        statuses: list[Any] = []
        for match in matches:
            statuses += system.listStatus(match.getPath()) if match.isDirectory() else [match]
        files = [
            (status.getPath().toString(), status.getLen(), status.getModificationTime())
            for status in statuses
            if status.isFile() and status.getPath().getName()[0] not in "._"
        ]
        listed = [{"path": name, "size": size, "stamp": f"{size} {at}"} for name, size, at in sorted(files)]
        return {"files": listed}, []

    def read_file(self, request: Header, _: list[bytes]) -> Message:
        return {}, [self.read_range(request["url"], 0, request["length"])]

    def download(self, request: Header, _: list[bytes]) -> None:
        system, path = self.locate(request["url"])
        local = self.sc._jvm.org.apache.hadoop.fs.Path(request["to"])
        system.copyToLocalFile(False, path, local, True)

    def read_range(self, url: str, start: int, length: int) -> bytes:
        system, path = self.locate(url)
        stream = system.open(path)
        try:
            stream.seek(start)
            return bytes(stream.readNBytes(length))
        finally:
            stream.close()

    def frames(self, source: Header, count: int) -> Any:
        kind = source["type"]
        if kind == "bytes":
            return self.raw_bytes(source["files"][0]["path"], source["files"][0]["size"], count)
        if kind == "query":
            batches = self.spark.sql(source["sql"])._jdf.toArrowBatchRdd()
            return RDD(batches.toJavaRDD(), self.sc, NoOpSerializer()).map(bytes)
        read = self.sc.textFile if kind == "lines" else self.sc.wholeTextFiles
        return read(source["url"], count).mapPartitions(json_frames)

    def raw_bytes(self, url: str, size: int, count: int) -> Any:
        """Executors read fixed-length records. Only the last split, a ragged one, is the driver's."""
        record = max(1, min(CHUNK_BYTES, size // (8 * count)))
        split = max(1, min(SPLIT_BYTES, size // (8 * count)) // record) * record
        settings = self.sc._jvm.org.apache.hadoop.conf.Configuration(self.sc._jsc.hadoopConfiguration())
        for bound in ("minsize", "maxsize"):
            settings.set(f"mapreduce.input.fileinputformat.split.{bound}", str(split))
        records = self.sc._jsc.sc().binaryRecords(literal_path(url), record, settings)
        rdd: RDD[bytes] = RDD(records.toJavaRDD(), self.sc, NoOpSerializer())
        whole_splits = max(0, rdd.getNumPartitions() - 1)
        start = whole_splits * split
        tail = self.read_range(url, start, size - start)
        pieces = [tail[at : at + CHUNK_BYTES] for at in range(0, len(tail), CHUNK_BYTES)]
        body = only(rdd, range(whole_splits)).map(bytes)
        return self.sc.union([body, self.sc.parallelize(pieces, 1)])
