"""Solves one published case with a model of spopt's on HiGHS, and prints it as JSON."""

import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any


def distances(path: Path) -> Any:
    """Shortest paths in an OR-Library graph, or a TSPLIB set's lengths rounded down."""
    numpy = importlib.import_module("numpy")
    if path.suffix == ".tsp":
        lines = (line.split() for line in path.read_text().splitlines())
        points = numpy.array(
            [own[1:] for own in lines if own and own[0].isdigit()], float
        )
        return numpy.floor(numpy.linalg.norm(points[:, None] - points[None], axis=2))
    nodes, _, _, *edges = (int(word) for word in path.read_text().split())
    lengths = numpy.zeros((nodes, nodes))
    for start, end, length in zip(edges[::3], edges[1::3], edges[2::3], strict=True):
        lengths[start - 1, end - 1] = lengths[end - 1, start - 1] = length
    return importlib.import_module("scipy.sparse.csgraph").shortest_path(lengths)


def main(path: Path, name: str, stations: int, radius: float) -> None:
    """Solves to a gap of zero."""
    # Imported by name, so that the script can be type-checked without them.
    numpy = importlib.import_module("numpy")
    pulp = importlib.import_module("pulp")
    locate = importlib.import_module("spopt.locate")

    matrix = distances(path)
    weights = numpy.ones(len(matrix))
    models: dict[str, tuple[Any, ...]] = {
        "p-median": (locate.PMedian, weights, stations),
        "p-centre": (locate.PCenter, stations),
        "set-cover": (locate.LSCP, radius),
        "max-cover": (locate.MCLP, weights, radius, stations),
    }
    kind, *settings = models[name]
    began = time.perf_counter()
    model = kind.from_cost_matrix(matrix, *settings)
    model.solve(pulp.HiGHS(msg=False, gapRel=0), results=False)
    seconds = time.perf_counter() - began
    objective = abs(pulp.value(model.problem.objective))
    print(json.dumps({"objective": objective, "solve_seconds": seconds}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))
