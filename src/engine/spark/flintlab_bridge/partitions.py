"""Ways to regroup partitions without a shuffle that PySpark's own API lacks."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from pyspark import RDD

from . import ordering


def sealed(rdd: Any) -> Any:
    """PySpark would otherwise fold the RDD's function into those of its children."""
    return RDD(rdd._jrdd, rdd.ctx, rdd._jrdd_deserializer)


def only(rdd: Any, partitions: Iterable[int]) -> Any:
    jvm = rdd.ctx._jvm
    # A Scala set is also the function that tests for its members.
    keeps = jvm.PythonUtils.toSeq(list(partitions)).toSet()
    pruned = jvm.org.apache.spark.rdd.PartitionPruningRDD.create(rdd._jrdd.rdd(), keeps)
    return RDD(pruned.toJavaRDD(), rdd.ctx, rdd._jrdd_deserializer)


def regroup(rdd: Any, count: int) -> Any:
    """Exactly `count` partitions, of neighbours and in order. Spark's coalesce promises neither."""
    present = rdd.getNumPartitions()
    if present == count:
        return rdd
    if present < count:
        return rdd.ctx.union([rdd, rdd.ctx.parallelize([], count - present)])
    tagged = rdd.mapPartitionsWithIndex(ordering.tag)
    starts = [index * present // count for index in range(count + 1)]
    groups = [
        only(tagged, range(start, end)).coalesce(1).mapPartitions(partial(ordering.after_coalesce, start))
        for start, end in zip(starts, starts[1:], strict=False)
    ]
    return rdd.ctx.union(groups)
