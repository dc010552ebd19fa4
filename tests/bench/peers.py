"""pydpc and scikit-learn's DBSCAN, at sizes that they can hold.

python -m tests.bench.peers
"""

from functools import partial

from tests.bench import harness

WALK = "dpc_fast.random_walk({n})"
NORMAL = "numpy.random.default_rng(0).normal(size=({n}, {d}))"
OURS = "dpc_fast.decision_graph(X, {d_cut}, kernel={kernel!r}, n_jobs=2).cut(n_clusters=10)"
PEERS = {
    "pydpc": "import pydpc; pydpc.Cluster(X, kernel_size={d_cut}, autoplot=False)",
    "DBSCAN": "from sklearn.cluster import DBSCAN; DBSCAN({d_cut}, n_jobs=2).fit(X)",
}
# (peer, data, n, d, d_cut, our kernel). pydpc's kernel is always the Gaussian.
CASES = [
    ("pydpc", WALK, 100, 2, 5000, "gaussian"),
    ("pydpc", WALK, 2000, 2, 2000, "gaussian"),
    ("pydpc", WALK, 20_000, 2, 1000, "gaussian"),
    ("pydpc", NORMAL, 20_000, 64, 9, "cutoff"),
    ("pydpc", NORMAL, 20_000, 64, 9, "gaussian"),
    ("DBSCAN", WALK, 1000, 2, 2000, "cutoff"),
    ("DBSCAN", WALK, 100_000, 2, 500, "cutoff"),
    ("DBSCAN", WALK, 1_000_000, 2, 150, "cutoff"),
    ("DBSCAN", NORMAL, 20_000, 64, 9, "cutoff"),
]


def main():
    rows = []
    for peer, data, n, d, d_cut, kernel in CASES:
        setup = f"import numpy, dpc_fast; X = {data.format(n=n, d=d)}"
        programs = [code.format(d_cut=d_cut, kernel=kernel) for code in (PEERS[peer], OURS)]
        names = {}
        exec(setup, names)  # The same text is timed here and weighed in a new process.
        took = harness.time_side_by_side({code: partial(exec, code, names) for code in programs})
        theirs, ours = took.values()
        memory = [f"{harness.peak_megabytes(f'{setup}; {code}'):,.0f}" for code in programs]
        times = [f"{theirs:.3g}", f"{ours:.3g}", f"{theirs / ours:.2f}x"]
        rows.append([peer, f"{n:,} x {d}", kernel, *times, *memory])
    header = ["Peer", "Points", "Our kernel", "Peer (s)", "Ours (s)", "Speed-up"]
    print(harness.describe_machine(), end="\n\n")
    print(harness.markdown_table([*header, "Peer (MB)", "Ours (MB)"], rows))


if __name__ == "__main__":
    main()
