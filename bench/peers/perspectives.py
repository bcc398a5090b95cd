"""pm4py's time, people and decision perspectives, on a log already loaded in the form that each wants."""

import os
from collections.abc import Callable
from typing import Any

import pandas
import pm4py
from pm4py.algo.decision_mining import algorithm as decision_mining
from pm4py.algo.discovery.performance_spectrum import algorithm as performance_spectrum
from pm4py.objects.log.util.interval_lifecycle import to_interval
from pm4py.streaming.algo.discovery.dfg import algorithm as streaming_dfg
from pm4py.visualization.dotted_chart import visualizer as dotted_chart
from pm4py.visualization.petri_net.variants.token_decoration_performance import get_decorations
from timing import arguments, report

given = arguments()
task = given["task"]
CASE, ACTIVITY, TIME, RESOURCE = "case:concept:name", "concept:name", "time:timestamp", "org:resource"
wanted = [CASE, ACTIVITY, TIME, RESOURCE, "lifecycle:transition"]
log = pandas.read_csv(
    given["table"],
    usecols=lambda name: task == "decisions" or name in wanted,
    dtype=dict.fromkeys(wanted, str),
    keep_default_na=False,
    na_values=[""],
)
log[TIME] = pandas.to_datetime(log[TIME], format="ISO8601")
if task in ("handover", "workingTogether", "subcontracting", "similarTasks"):
    log = log.dropna(subset=[RESOURCE])
traces = pm4py.convert_to_event_log(log) if task in ("serviceTimes", "netTimes") else None
events = log.sort_values(TIME, kind="stable")[[CASE, ACTIVITY]].to_dict("records") if task == "stream" else []
net = pm4py.read_pnml(given["net"])


def counts(network: Any, total: int, directed: bool) -> list[str]:
    return [
        f"{a}>{b}={round(share * total)}"
        for (a, b), share in network.connections.items()
        if directed or a < b
    ]


def similar_tasks() -> object:
    pm4py.discover_organizational_roles(log)
    found = pm4py.discover_activity_based_resource_similarity(log).connections
    return [f"{a}>{b}={value:.6f}" for (a, b), value in found.items() if a < b and value >= 0.5]


def service_times() -> object:
    found = pm4py.get_service_time(to_interval(traces), "sum", start_timestamp_key="start_timestamp")
    return [f"{activity}={round(1000 * seconds)}" for activity, seconds in found.items() if seconds > 0]


def dots() -> object:
    # It writes the dots out for Graphviz. Without a path to that, drawing them is left out of the time.
    os.environ["PATH"] = ""
    return dotted_chart.apply(log, [TIME, CASE, ACTIVITY])


def stream() -> object:
    discovery = streaming_dfg.apply()
    for event in events:
        discovery.receive(event)
    return [f"{a}>{b}={count}" for (a, b), count in discovery.get()[0].items()]


cases = log[CASE].nunique()
tasks: dict[str, Callable[[], object]] = {
    "handover": lambda: counts(pm4py.discover_handover_of_work_network(log), len(log) - cases, True),
    "workingTogether": lambda: counts(pm4py.discover_working_together_network(log), len(log), False),
    "subcontracting": lambda: len(pm4py.discover_subcontracting_network(log).connections),
    "similarTasks": similar_tasks,
    "serviceTimes": service_times,
    "dots": dots,
    "spectrum": lambda: len(performance_spectrum.apply(log, given["path"])["points"]),
    "netTimes": lambda: len(get_decorations(traces, *net, measure="performance")),
    "decisions": lambda: len(decision_mining.create_data_petri_nets_with_decisions(log, *net)[0].transitions),
    "stream": stream,
}
report(1, tasks[task])
