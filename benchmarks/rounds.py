"""Time some searches once for each line of input, under whichever ascmodel is on the path."""

import hashlib
import json
import sys
import time
from typing import Any

import ascmodel
from ascmodel import generate

FAMILIES = ("mixed", "relay", "discharge", "shuffle")
CASES: dict[str, tuple[list[ascmodel.Instance], dict[str, Any]]] = {
    "10 tasks": ([generate(10, f, seed) for f in FAMILIES for seed in range(2000, 2015)], {}),
    "200 tasks, wide beam": ([generate(200, f, 2000) for f in FAMILIES], {"width": 50}),
    "ready times, one slot": ([generate(50, horizon=900, buffer=1, seed=2000)], {"budget": 0.05}),
    "annealing": ([generate(60, seed=2000, handshake="flexible")], {"budget": 0.1}),
    "10,000 tasks": ([generate(10_000, "mixed", 2000)], {}),
}

if __name__ == "__main__":
    ascmodel.solve(generate(5))
    print(ascmodel.__file__, flush=True)
    for _ in sys.stdin:
        seconds, digest = {}, hashlib.sha256()
        for case, (instances, options) in CASES.items():
            began = time.process_time()
            results = [ascmodel.solve(instance, **options) for instance in instances]
            seconds[case] = time.process_time() - began
            digest.update(repr([r.to_dict()["subtasks"] for r in results]).encode())
        print(json.dumps({**seconds, "schedules": digest.hexdigest()}), flush=True)
