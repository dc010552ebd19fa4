"""Fuzzes `load_graph`. For a long run: python -m tests.storage.fuzz --seconds 600

A file must either be refused by name with ValueError, or give a graph that can be cut. One whose
bytes were damaged without mending the checksums may load only if its content is unchanged.
"""

import argparse
import collections
import faulthandler
import itertools
import random
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from dpc_fast import load_graph
from tests.storage.samples import (
    KINDS,
    assert_same_graph,
    npy,
    pack,
    relisted,
    sample_graph,
    save_graph,
    unpack,
)

WORDS = [
    b"\0" * 8,
    b"\xff" * 8,
    b"\xff\xff\xff\x7f",
    b"\x01",
    b"\x08",
    b"PK\x01\x02",
    b"PK\x05\x06",
]
WORDS += [b"9" * 12, b"|O", b"<U0", b"True", b"(", b",", b"-1"]
NUMBERS = [0, 1, -1, 2, -2, 39, 40, 2**31, 2**62, -(2**63), 0.5, 1e308, 5e-324, np.inf, np.nan]
TEXTS = ["", "exact", "approx", "s-approx", "gaussian", "cosine", "haversine", "precomputed"]
TEXTS += ["knn", "manhattan", "chebyshev", "function"]
DTYPES = ["?", "u1", "i4", ">i8", "i8", "f4", "f8", "c16", "S3", "U3", "O"]


def damage_bytes(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 1, 2, 8])):
        # Headers are at the start, and a zip's directory is at the end.
        size = len(content) + 1
        at = rng.choice([rng.randrange(size), rng.randrange(128), size - 1 - rng.randrange(800)])
        at, word = at % size, rng.choice([*WORDS, rng.randbytes(1), rng.randbytes(4)])
        match rng.randrange(8):
            case 0:
                del content[at : at + rng.choice([1, 8, size])]
            case 1:
                content[at:at] = word
            case 2 | 3 | 4 if at < len(content):
                content[at] ^= 1 << rng.randrange(8)
            case _:
                content[at : at + len(word)] = word
    return bytes(content)


def damage_member(members, rng):
    name = rng.choice(list(members))
    return members | {name: damage_bytes(npy(members[name]), rng)}


def damage_arrays(members, rng):
    members = dict(members)
    for _ in range(rng.choice([1, 1, 2, 3])):
        name = rng.choice([*members, *["dependent", "rho", "delta"] * 2])
        array = np.array(members.get(name, 0))
        match rng.randrange(10):
            case 0:
                members.pop(name, None)
            case 1:
                members[rng.choice(["points", "weights", "picks", "rho", "period", "unknown"])] = (
                    array
                )
            case 2 if array.dtype.kind in "biuf":
                members[name] = array.astype(rng.choice(DTYPES))
            case 3:
                members[name] = np.resize(array, rng.choice([(), 0, 1, 39, (40, 1), (40, 0)]))
            case 4:
                members[rng.choice(["algorithm", "kernel", "metric"])] = rng.choice(TEXTS)
            case _ if array.size and array.dtype.kind in "biuf":
                value = rng.choice([rng.choice(NUMBERS), array.flat[rng.randrange(array.size)]])
                array.flat[rng.randrange(array.size)] = np.array(value).astype(array.dtype)
                members[name] = array
    return relisted(members)


def check_usable(graph):
    rules = [{"n_clusters": 1}, {"delta_min": np.nextafter(graph.d_cut, np.inf)}]
    for rule in rules + [{}, {"linkage": "dependent"}] * (graph._tree is not None):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*lone outlier")
            clustering = graph.cut(**rule)
        k = len(clustering.centers)
        assert clustering.labels[clustering.centers].tolist() == list(range(k))
        assert set(clustering.labels.tolist()) == set(range(k))


def fuzz(folder, seeds):
    """Try one damaged file for each seed, and yield how it was damaged and what came of it."""
    path = Path(folder, "fuzzed.npz")
    originals = []
    for kind in KINDS:
        save_graph(graph := sample_graph(kind), path, {"names": np.array(["x", "y"])})
        assert try_file(path, graph) == "loaded"
        originals.append((graph, path.read_bytes(), unpack(path.read_bytes())))
    for seed in seeds:
        rng = random.Random(seed)
        graph, content, members = rng.choice(originals)
        damage = rng.choice([damage_bytes, damage_member, damage_arrays])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            raw = damage is damage_bytes
            path.write_bytes(damage(content, rng) if raw else pack(damage(members, rng)))
            warnings.simplefilter("error")
            try:
                outcome = try_file(path, graph if raw else None)
            except Exception as error:
                raise AssertionError(f"seed {seed} fails") from error
        yield damage.__name__, outcome


def try_file(path, original):
    try:
        graph = load_graph(path)
    except ValueError as error:
        if type(error) is not ValueError or not str(error).startswith(str(path)):
            raise
        return "refused"
    if original is not None:
        assert_same_graph(graph, original)
    check_usable(graph)
    return "loaded"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    deadline, counts = time.monotonic() + options.seconds, collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        for outcome in fuzz(folder, itertools.count(options.first_seed)):
            faulthandler.dump_traceback_later(60, exit=True)  # A hang is a failure too.
            counts[outcome] += 1
            if time.monotonic() > deadline:
                break
    print(f"{counts.total()} cases, no fault")
    for (damage, outcome), count in sorted(counts.items()):
        print(f"{damage:14} {outcome:8} {count}")


if __name__ == "__main__":
    main()
