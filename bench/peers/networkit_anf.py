"""NetworKit's approximation of the neighbourhood function, on a gzipped edge list."""

import gzip

import networkit
from timing import arguments, report


def main() -> None:
    options = arguments()
    numbers: dict[bytes, int] = {}
    with gzip.open(options["path"]) as file:
        rows = (line.split() for line in file if not line.startswith(b"#"))
        edges = [[numbers.setdefault(vertex, len(numbers)) for vertex in row] for row in rows]
    graph = networkit.Graph(len(numbers))
    for source, target in edges:
        graph.addEdge(source, target)

    def approximate() -> object:
        algorithm = networkit.distance.NeighborhoodFunctionApproximation(graph, options["masks"])
        algorithm.run()
        return algorithm.getNeighborhoodFunction()

    report(1, approximate)


main()
