"""pm4py's miners and net analysis, on a log that is already loaded as a DataFrame."""

from collections.abc import Callable
from typing import Any

import pandas
import pm4py
from pm4py.algo.discovery.alpha.variants import plus
from pm4py.algo.discovery.heuristics.variants import classic
from pm4py.objects.petri_net.utils.reachability_graph import marking_flow_petri
from timing import arguments, report

given = arguments()
columns = ["case:concept:name", "concept:name", "time:timestamp"]
log = pandas.read_csv(given["table"], usecols=columns, dtype=str, keep_default_na=False)
log["time:timestamp"] = pandas.to_datetime(log["time:timestamp"], format="ISO8601")
cases = log["case:concept:name"].nunique()
# Alpha+ alone takes no DataFrame.
traces = pm4py.convert_to_event_log(log) if given["task"] == "alphaPlus" else None
net, initial, final = pm4py.read_pnml(given["net"])


def follows() -> object:
    pm4py.discover_performance_dfg(log)
    return len(pm4py.discover_dfg(log)[0])


def dependencies() -> object:
    # By default pm4py first drops rare edges, which changes the values.
    found = classic.apply_heu_pandas(log, {classic.Parameters.DFG_PRE_CLEANING_NOISE_THRESH: 0})
    return [[a, b, value] for a, row in found.dependency_matrix.items() for b, value in row.items()]


def inductive(noise: float) -> int:
    both_cores = given["setting"] == "two processes"
    return size(pm4py.discover_petri_net_inductive(log, noise_threshold=noise, multi_processing=both_cores))


def size(found: Any) -> int:
    return len(found[0].transitions)


tasks: dict[str, Callable[[], object]] = {
    "follows": follows,
    "alphaPlus": lambda: size(plus.apply(traces)),
    "dependencies": dependencies,
    "heuristics": lambda: size(pm4py.discover_petri_net_heuristics(log)),
    "inductive": lambda: inductive(0),
    "infrequent": lambda: inductive(0.2),
    "playOut": lambda: len(pm4py.play_out(net, initial, final, parameters={"noTraces": cases})),
    "reachability": lambda: len(marking_flow_petri(net, initial)[0]),
    "soundness": lambda: bool(pm4py.check_soundness(net, initial, final)[0]),
    "netFootprint": lambda: len(pm4py.discover_footprints(net, initial, final)["activities"]),
}
report(1, tasks[given["task"]])
