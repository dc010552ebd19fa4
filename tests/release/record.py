"""Records the installed release in a new folder, which is never made again.

python -m tests.release.record
"""

import json
import os
import pickle
from pathlib import Path

import numpy as np

import dpc_fast
from tests.release import calls


def record(release):
    calls.folder_of(release).mkdir()
    os.chdir(calls.folder_of(release))
    rng = np.random.default_rng(0)
    # Release 0.2.0 cuts these into stripes, so a tree that was built again would show.
    points = np.array([[20, 20], [27, 21], [23, 32]]).repeat(60, axis=0)
    points = points + rng.normal(size=(180, 2)) * [0.1, 1.3]
    table = np.column_stack(
        [points[:, 0].round(3), points[:, 1].round(), rng.integers(1, 9, 180) / 4]
    )
    np.savetxt("table.csv", table, "%g", delimiter=",", header="x,y,w", comments="")
    Path("interface.json").write_text(json.dumps(calls.interface()).replace('], "', '],\n"') + "\n")

    groups = {"walk": {"points": dpc_fast.random_walk(20, 3, clusters=2, noise=0.1, seed=5)}}
    for name in calls.SEARCHES:
        (graph := calls.search(table, name)).save(f"graph-{name}.npz")
        groups[f"graph-{name}"] = calls.graph_arrays(graph, release)
        groups[f"tree-{name}"] = calls.cut_arrays(graph, calls.TREE_CUTS)
        graph.save(f"tree-{name}.npz")
    for name, options in calls.ESTIMATORS.items():
        model = calls.fit(dpc_fast.DensityPeaks(**options), table, name)
        Path(f"model-{name}.pickle").write_bytes(pickle.dumps(model, 4))
        predicted = model.predict(calls.new_points(table, name))
        groups[f"model-{name}"] = calls.fitted_arrays(model)
        groups[f"predict-{name}"] = {"labels": predicted}
        if model.linkage_ == "border":
            groups[f"model-tree-{name}"] = calls.cut_arrays(model.graph_, calls.TREE_CUTS)
    arrays = {f"{group}/{key}": a for group, named in groups.items() for key, a in named.items()}
    np.savez_compressed("results.npz", **arrays)

    flags = [*calls.COMMAND, *calls.COMMAND_CUT, "--save-graph", "graph-command.npz"]
    Path("clustered.csv").write_text(calls.dpc("cluster", "table.csv", *flags))
    flags = [*calls.COMMAND, "--save-graph", "tree-command.npz"]
    Path("automatic.csv").write_text(calls.dpc("cluster", "table.csv", *flags))


if __name__ == "__main__":
    record(dpc_fast.__version__)
