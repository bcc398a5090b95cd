"""Spark SQL. The driver sends whole queries as text; rows travel as lines of JSON."""

from typing import Any

from .frames import Header, Message
from .rdds import Rdds
from .sources import lines_of


class Tables:
    def __init__(self, spark: Any, rdds: Rdds) -> None:
        self.spark = spark
        self.rdds = rdds

    def describe(self, request: Header, _: list[bytes]) -> Message:
        return {"schema": self.spark.sql(request["sql"]).schema.jsonValue()}, []

    def fetch(self, request: Header, _: list[bytes]) -> Message:
        return {}, ["\n".join(row[0] for row in self.spark.sql(request["sql"]).collect()).encode()]

    def view_of_query(self, request: Header, _: list[bytes]) -> None:
        self.spark.sql(request["sql"]).createOrReplaceTempView(request["view"])

    def view_of_lines(self, request: Header, blobs: list[bytes]) -> None:
        reader = self.spark.read.schema(request["schema"]).option("mode", "FAILFAST")
        if "rdd" in request:
            frame = reader.json(self.rdds.named[request["rdd"]].flatMap(lines_of))
        else:
            # Held by the JVM, a small table needs no Python worker for each query.
            jvm = self.spark._jvm
            text = blobs[0].decode()
            lines = jvm.java.util.Collections.list(jvm.java.util.StringTokenizer(text, "\n"))
            strings = jvm.org.apache.spark.sql.Encoders.STRING()
            frame = reader._df(reader._jreader.json(self.spark._jsparkSession.createDataset(lines, strings)))
        frame.createOrReplaceTempView(request["view"])

    def view_of_source(self, request: Header, _: list[bytes]) -> None:
        paths = request["paths"]
        reader = self.spark.read.format(request["format"]).options(**request["options"])
        frame = reader.load(paths[0] if len(paths) == 1 else paths or None, None, request["schema"])
        frame.createOrReplaceTempView(request["view"])

    def drop_view(self, request: Header, _: list[bytes]) -> None:
        self.spark.catalog.dropTempView(request["view"])

    def write(self, request: Header, _: list[bytes]) -> None:
        writer = self.spark.sql(request["sql"]).write.options(**request["options"])
        columns = request["partitionBy"] or None
        writer.save(request.get("path"), request["format"], request["mode"], columns)
