"""The approximations' Rand index against Ex-DPC, as clusters overlap and as noise grows."""

import numpy as np
from matplotlib.colors import ListedColormap
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import rand_score

import dpc_ref
from dpc_fast._pictures.colours import NOISE, PALETTE
from tests.bench.harness import markdown_table
from tests.bench.paper import page, published
from tests.bench.paper.setting import (
    N_CLUSTERS,
    TITLES,
    graph_call,
    labels_of,
    on_every_core,
    workload,
)
from tests.shared_data import load_shape

APPROXIMATIONS = ("lsh-ddp", "approx", "s-approx")  # in the order of the paper's tables
SHAPE_D_CUT = {"S1": 30000, "S2": 36000, "S3": 42000, "S4": 38000}  # 2% of the pairs are closer
SHAPE_CLUSTERS = 15
SYN_CLUSTERS = N_CLUSTERS["syn"]
OWN = APPROXIMATIONS[1:]  # the paper's own two


def overlap():
    cases = {
        name: (load_shape(name.lower())[0], d_cut, SHAPE_CLUSTERS, APPROXIMATIONS)
        for name, d_cut in SHAPE_D_CUT.items()
    }
    rand = on_every_core(rand_indices, cases)
    rows = [[name, *cells(rand[name], published.OVERLAP[name])] for name in rand]
    yield markdown_table(["Data", *(TITLES[algorithm] for algorithm in APPROXIMATIONS)], rows)
    yield page.verdicts(as_high_as_published(rand, published.OVERLAP, "is almost perfect"))


def noise():
    """LSH-DDP is left out, since it takes minutes on Syn in plain Python."""
    syn, d_cut = workload("syn")
    rand = {
        rate: rand_indices(with_noise(syn, rate), d_cut, SYN_CLUSTERS, OWN)
        for rate in published.NOISE
    }
    rows = [[rate, *cells(rand[rate], published.NOISE[rate][1:])] for rate in rand]
    yield markdown_table(["Noise", *(TITLES[algorithm] for algorithm in OWN)], rows)

    exact = labels_of(graph_call(syn, d_cut, "exact")(), SYN_CLUSTERS)
    rough = {
        title: labels_of(graph_call(syn, d_cut, algorithm, epsilon)(), SYN_CLUSTERS)
        for title, algorithm, epsilon in [
            ("Approx-DPC", "approx", 1.0),
            ("S-Approx-DPC, epsilon 0.2", "s-approx", 0.2),
            ("S-Approx-DPC, epsilon 1", "s-approx", 1.0),
        ]
    }
    moved = {title: moved_points(exact, labels) for title, labels in rough.items()}
    yield draw_syn(syn, exact, moved)
    yield page.verdicts(
        {
            **as_high_as_published(rand, published.NOISE, "stays accurate"),
            "Approx-DPC, and S-Approx-DPC at ε=0.2, give Ex-DPC's clusters of Syn "
            "(99.9% of the points)": {title: moved[title].mean() < 0.001 for title in [*moved][:2]},
        }
    )


def with_noise(points, rate):
    """Replace a share of the points by uniform ones from their bounding box."""
    generator = np.random.default_rng(1)
    rows = generator.choice(len(points), round(rate * len(points)), replace=False)
    noisy = points.copy()
    noisy[rows] = generator.uniform(points.min(axis=0), points.max(axis=0), noisy[rows].shape)
    return noisy


def rand_indices(points, d_cut, n_clusters, algorithms):
    def labels(algorithm):
        if algorithm == "lsh-ddp":
            graph = dpc_ref.decision_graph(points.tolist(), d_cut, algorithm=algorithm)
        else:
            graph = graph_call(points, d_cut, algorithm, epsilon=1.0, n_jobs=1)()
        return labels_of(graph, n_clusters)

    exact = labels("exact")
    return {algorithm: rand_score(exact, labels(algorithm)) for algorithm in algorithms}


def cells(ours, theirs):
    return [page.beside(*pair, ".3f") for pair in zip(ours.values(), theirs, strict=True)]


def as_high_as_published(rand, theirs, words):
    """The bar is the lowest value of the table that the paper describes in those words."""
    bar = min(map(min, theirs.values()))
    return {
        f"{TITLES[algorithm]} {words} ({bar:.3f})": {
            case: round(ours[algorithm], 3) >= bar for case, ours in rand.items()
        }
        for algorithm in OWN
    }


def moved_points(exact, labels):
    """Mark the points that changed cluster, after pairing the clusters to overlap the most."""
    shared = np.zeros((labels.max() + 2, exact.max() + 2))  # Noise, -1, takes the last place.
    np.add.at(shared, (labels, exact), 1)
    _, partner = linear_sum_assignment(shared, maximize=True)
    return partner[labels] != exact % len(partner)


def draw_syn(points, exact, moved):
    figure, axes = page.new_figure(1, 1 + len(moved), height=3)
    colours = ListedColormap([*PALETTE, *page.COLOURS][:SYN_CLUSTERS]).with_extremes(under=NOISE)
    axes[0].scatter(*points.T, c=exact, cmap=colours, vmin=0, s=0.5, linewidths=0)
    axes[0].set_title(f"Ex-DPC\n{SYN_CLUSTERS} clusters", fontsize=10)
    for ax, (title, marked) in zip(axes[1:], moved.items(), strict=True):
        ax.scatter(*points.T, color=NOISE, s=0.5, linewidths=0)
        ax.scatter(*points[marked].T, color="black", s=2, linewidths=0)
        ax.set_title(f"{title}\n{marked.mean():.3%} labelled otherwise", fontsize=10)
    for ax in axes:
        ax.set_aspect("equal")
        ax.set_axis_off()
    return page.save_figure(figure, "syn", "Syn, with the points that each approximation relabels")
