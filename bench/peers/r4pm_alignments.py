"""Rust4PM's alignments, on variants and nets given as JSON."""

import json
import uuid
from typing import Any
from xml.sax.saxutils import quoteattr

import r4pm
from r4pm.bindings import align_variants, log_to_activity_projection
from timing import arguments, report


def to_net(given: Any) -> Any:
    ids = {node["id"]: str(uuid.uuid4()) for node in given["places"] + given["transitions"]}
    places = {place["id"] for place in given["places"]}
    return {
        "places": {ids[place]: {"id": ids[place]} for place in places},
        "transitions": {
            ids[t["id"]]: {"id": ids[t["id"]], "label": t["label"]} for t in given["transitions"]
        },
        "arcs": [
            {
                "from_to": {
                    "type": "PlaceTransition" if arc["source"] in places else "TransitionPlace",
                    "nodes": [ids[arc["source"]], ids[arc["target"]]],
                },
                "weight": arc["weight"],
            }
            for arc in given["arcs"]
        ],
        "initial_marking": {ids[place]: count for place, count in given["initialMarking"].items()},
        "final_markings": [{ids[place]: count for place, count in given["finalMarking"].items()}],
    }


def to_projection(traces: list[tuple[str, ...]], path: str) -> Any:
    with open(path, "w", encoding="utf-8") as file:
        file.write("<log>")
        for trace in traces:
            events = (
                f'<event><string key="concept:name" value={quoteattr(name)}/></event>' for name in trace
            )
            file.write(f"<trace>{''.join(events)}</trace>")
        file.write("</log>")
    return log_to_activity_projection(r4pm.import_item("EventLog", path))


def main() -> None:
    options = arguments()
    with open(options["input"], encoding="utf-8") as file:
        given = json.load(file)
    traces = [tuple(variant["activities"]) for variant in given["variants"]]
    projection = to_projection(traces, options["input"] + ".xes")
    nets = [to_net(net) for net in given["nets"]]
    # By default it gives up on a variant after a fixed number of states.
    unit_costs = {"log_move_cost": 1, "model_move_cost": 1, "silent_move_cost": 0, "sync_move_cost": 0}
    settings: Any = {"cost_fn": unit_costs, "max_states": None}

    def costs() -> list[int]:
        best: dict[tuple[str, ...], int] = {}
        for net in nets:
            for row in align_variants(net, projection, settings):
                trace, cost = tuple(row["activities"]), row["result"]["Ok"]["cost"]
                best[trace] = min(cost, best.get(trace, cost))
        return [best[trace] for trace in traces]

    report(1, costs)


main()
