"""Reads our files with pm4py, and says where they differ from its reading of the originals."""

from typing import Any

import pm4py
from timing import arguments, report


def log_content(path: str) -> Any:
    log = pm4py.read_xes(path, variant="iterparse", return_legacy_log_object=True, show_progress_bar=False)
    return [(trace.attributes, [dict(event) for event in trace]) for trace in log]


def net_content(path: str) -> Any:
    net, initial, final = pm4py.read_pnml(path, auto_guess_final_marking=True)
    return (
        {place.name for place in net.places},
        {(transition.name, transition.label) for transition in net.transitions},
        sorted((arc.source.name, arc.target.name, arc.weight) for arc in net.arcs),
        [{place.name: tokens for place, tokens in marking.items()} for marking in (initial, final)],
    )


def work() -> object:
    differing = []
    for original, ours in arguments()["pairs"]:
        content = log_content if ours.endswith(".xes") else net_content
        if content(original) != content(ours):
            differing.append(original)
    return differing


report(1, work)
