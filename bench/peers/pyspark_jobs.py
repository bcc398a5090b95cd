"""Word count and a join on PySpark's RDDs, as bench/contestants/session.ts has them."""

import os
import sys
from operator import add

from pyspark import SparkConf, SparkContext
from timing import arguments, report

os.environ["PYSPARK_PYTHON"] = sys.executable
os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
given = arguments()
sc = SparkContext("local[2]", conf=SparkConf().set("spark.ui.enabled", "false"))


def word_count() -> list[int]:
    words = sc.textFile(given["path"], 2).flatMap(lambda line: line.split(" "))
    counts = words.map(lambda word: (word, 1)).reduceByKey(add).collect()
    return [len(counts), sum(n for _, n in counts)]


def join() -> int:
    size = given["size"]
    orders = sc.range(0, size, 1, 2).map(lambda x: (x % (size // 4), x))
    customers = sc.range(0, size // 4, 1, 2).map(lambda x: (x, f"name{x}"))
    return int(orders.join(customers, 2).map(lambda pair: pair[1][0] + len(pair[1][1])).sum())


report(given["repeats"], word_count if given["task"] == "wordCount" else join)
