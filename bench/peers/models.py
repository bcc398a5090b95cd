"""pm4py's Split Miner and qualities on a log that is already loaded, and its readers of BPMN and PTML."""

from collections.abc import Callable
from typing import Any

import pandas
import pm4py
from timing import arguments, report

given = arguments()
if given["task"] != "read":
    columns = ["case:concept:name", "concept:name", "time:timestamp"]
    table = pandas.read_csv(given["table"], usecols=columns, dtype=str, keep_default_na=False)
    table["time:timestamp"] = pandas.to_datetime(table["time:timestamp"], format="ISO8601")
    # Both tasks are several times as fast on objects as on a DataFrame.
    log = pm4py.convert_to_event_log(table)
    net = pm4py.read_pnml(given["net"])
models: list[Any] = []


def read() -> None:
    reader = pm4py.read_bpmn if given["model"].endswith(".bpmn") else pm4py.read_ptml
    models.append(pm4py.convert_to_petri_net(reader(given["model"])))


tasks: dict[str, Callable[[], object]] = {
    "split": lambda: models.append(pm4py.convert_to_petri_net(pm4py.discover_bpmn_split_miner(log))),
    "qualities": lambda: [pm4py.generalization_tbr(log, *net), pm4py.simplicity_petri_net(*net)],
    "read": read,
}
report(1, tasks[given["task"]])
for model in models:
    pm4py.write_pnml(*model, given["out"])
