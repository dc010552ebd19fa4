"""How the folder 0.1.0 was made, with commit 592f3ca installed. It is never made again."""

import json
import os
import pickle
from pathlib import Path

import numpy as np

import dpc_fast
from tests.release import calls


def record(folder):
    folder.mkdir()
    os.chdir(folder)
    rng = np.random.default_rng(0)
    points = np.array([[20, 20], [27, 21], [23, 28]]).repeat(30, axis=0) + rng.normal(size=(90, 2))
    table = np.column_stack([points.round(1), rng.integers(1, 9, 90) / 4])
    np.savetxt("table.csv", table, "%g", delimiter=",", header="x,y,w", comments="")
    Path("interface.json").write_text(json.dumps(calls.interface()).replace('], "', '],\n"') + "\n")

    groups = {"walk": {"points": dpc_fast.random_walk(20, 3, clusters=2, noise=0.1, seed=5)}}
    for name in calls.SEARCHES:
        (graph := calls.search(table, name)).save(f"graph-{name}.npz")
        groups[f"graph-{name}"] = calls.graph_arrays(graph)
    for name, options in calls.ESTIMATORS.items():
        model = calls.fit(dpc_fast.DensityPeaks(**options), table, name)
        Path(f"model-{name}.pickle").write_bytes(pickle.dumps(model, 4))
        predicted = model.predict(calls.new_points(table, name))
        groups[f"model-{name}"] = calls.fitted_arrays(model)
        groups[f"predict-{name}"] = {"labels": predicted}
    arrays = {f"{group}/{key}": a for group, named in groups.items() for key, a in named.items()}
    np.savez_compressed("results.npz", **arrays)

    flags = [*calls.COMMAND, *calls.COMMAND_CUT, "--save-graph", "graph-command.npz"]
    Path("clustered.csv").write_text(calls.dpc("cluster", "table.csv", *flags))


if __name__ == "__main__":
    record(Path(__file__).with_name("0.1.0"))
