"""pm4py's alignments, token replay, precision and footprints, on variants and nets given as JSON."""

import json
from collections.abc import Callable
from typing import Any

import pm4py
from pm4py.algo.conformance.alignments.petri_net import algorithm as alignments
from pm4py.algo.conformance.alignments.process_tree.variants import dynamic_programming, search_graph_pt
from pm4py.algo.conformance.footprints import algorithm as footprint_conformance
from pm4py.algo.discovery.footprints import algorithm as footprints
from pm4py.objects.log.obj import Event, EventLog, Trace
from pm4py.objects.petri_net.obj import Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to
from pm4py.objects.process_tree.obj import Operator, ProcessTree
from timing import arguments, report

# pm4py prices a deviation at 10,000 and a silent move at 1.
DEVIATION = 10_000
OPERATORS = {
    "sequence": Operator.SEQUENCE,
    "choice": Operator.XOR,
    "parallel": Operator.PARALLEL,
    "loop": Operator.LOOP,
}


def to_net(given: Any) -> tuple[Any, Any, Any]:
    net = PetriNet()
    places = {place["id"]: PetriNet.Place(place["id"]) for place in given["places"]}
    transitions = {t["id"]: PetriNet.Transition(t["id"], t["label"]) for t in given["transitions"]}
    net.places.update(places.values())
    net.transitions.update(transitions.values())
    nodes = places | transitions
    for arc in given["arcs"]:
        add_arc_from_to(nodes[arc["source"]], nodes[arc["target"]], net, arc["weight"])
    initial, final = (
        Marking({places[place]: count for place, count in given[name].items()})
        for name in ("initialMarking", "finalMarking")
    )
    return net, initial, final


def to_tree(given: Any) -> Any:
    if "children" not in given:
        return ProcessTree(label=given.get("label"))
    children = given["children"]
    if given["operator"] == "loop" and len(children) > 2:
        children = [children[0], {"operator": "choice", "children": children[1:]}]
    tree = ProcessTree(operator=OPERATORS[given["operator"]])
    for child in map(to_tree, children):
        child.parent = tree
        tree.children.append(child)
    return tree


def to_log(variants: Any, every_case: bool) -> Any:
    return EventLog(
        Trace(Event({"concept:name": activity}) for activity in variant["activities"])
        for variant in variants
        for _ in range(variant["count"] if every_case else 1)
    )


def main() -> None:
    options = arguments()
    with open(options["input"], encoding="utf-8") as file:
        given = json.load(file)
    nets = [to_net(net) for net in given["nets"]]
    task, _, cores = options["task"].partition(" on ")
    is_alignment = task in ("A*", "Dijkstra", "tree search", "tree tables")
    log = to_log(given["variants"], every_case=not is_alignment)

    def costs(variant: Any) -> list[int]:
        settings = {"show_progress_bar": False, "cores": 2}
        apply = alignments.apply_multiprocessing if cores else alignments.apply
        by_net = [apply(log, *net, variant=variant, parameters=settings) for net in nets]
        return [min(row["cost"] for row in rows) // DEVIATION for rows in zip(*by_net, strict=True)]

    def tree_costs(variant: Any) -> list[int]:
        rows = variant.apply(log, to_tree(given["tree"]), parameters={"show_progress_bar": False})
        return [round(row["cost"]) for row in rows]

    def compare_footprints() -> int:
        of_log = footprints.apply(log, variant=footprints.Variants.ENTIRE_EVENT_LOG)
        return len(footprint_conformance.apply(of_log, footprints.apply(*nets[0])))

    tasks: dict[str, Callable[[], object]] = {
        "A*": lambda: costs(alignments.Variants.VERSION_STATE_EQUATION_A_STAR),
        "Dijkstra": lambda: costs(alignments.Variants.VERSION_DIJKSTRA_LESS_MEMORY),
        "tree search": lambda: tree_costs(search_graph_pt),
        "tree tables": lambda: tree_costs(dynamic_programming),
        "tokenReplay": lambda: pm4py.fitness_token_based_replay(log, *nets[0])["log_fitness"],
        "precision": lambda: pm4py.precision_token_based_replay(log, *nets[0]),
        "compareFootprints": compare_footprints,
    }
    report(1, tasks[task])


main()
