"""Solves one OR-Library case with spopt's P-median on HiGHS, and prints the result as JSON."""

import importlib
import json
import sys
from importlib.metadata import version
from pathlib import Path


def main(path: Path) -> None:
    """Reads the graph, takes its shortest paths, and solves to a gap of zero."""
    # Imported by name, so that the script can be type-checked without them.
    numpy = importlib.import_module("numpy")
    pulp = importlib.import_module("pulp")
    graphs = importlib.import_module("scipy.sparse.csgraph")
    locate = importlib.import_module("spopt.locate")

    nodes, _, stations, *edges = (int(word) for word in path.read_text().split())
    lengths = numpy.zeros((nodes, nodes))
    for start, end, length in zip(edges[::3], edges[1::3], edges[2::3], strict=True):
        lengths[start - 1, end - 1] = lengths[end - 1, start - 1] = length
    model = locate.PMedian.from_cost_matrix(
        graphs.shortest_path(lengths), numpy.ones(nodes), p_facilities=stations
    )
    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    result = {
        "objective": pulp.value(model.problem.objective),
        "versions": f"spopt {version('spopt')} with highspy {version('highspy')}",
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
