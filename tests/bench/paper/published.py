"""The results in section 6 of Amagata and Hara (SIGMOD 2021; as corrected in arXiv 2207.04649).

Those for real data are filed under our set of the same dimension.
"""

COUNTERPART = {"walk": "Airline", "flights": "Household", "cyto": "Sensor"}

# Rand index of LSH-DDP, Approx-DPC and S-Approx-DPC
OVERLAP = {
    "S1": (0.996, 1.000, 0.999),
    "S2": (0.994, 0.998, 0.996),
    "S3": (0.989, 0.999, 0.988),
    "S4": (0.979, 0.990, 0.981),
}
NOISE = {
    0.01: (0.999, 1.000, 0.995),
    0.02: (0.980, 0.984, 0.980),
    0.04: (0.979, 0.983, 0.983),
    0.08: (0.981, 0.982, 0.982),
    0.16: (0.969, 0.976, 0.970),
}

APPROX_RAND = {"walk": 0.999, "flights": 0.996, "cyto": 0.960}

EPSILONS = (0.2, 0.6, 1.0)  # three of the paper's five
EPSILON_SECONDS = {"walk": (32.178, 25.935, 16.449), "flights": (59.597, 16.470, 7.527)}
EPSILON_RAND = {"walk": (0.998, 0.985, 0.969), "flights": (0.995, 0.994, 0.991)}

# Seconds for densities and for dependent points. Two baselines use Scan's dependent points.
STAGE_SECONDS = {
    "walk": {
        "scan": (15492.70, 17310.40),
        "rtree-scan": (128.28, 17310.40),
        "lsh-ddp": (90.54, 56.86),
        "cfsfdp-a": (13091.20, 17310.40),
        "exact": (79.20, 129.56),
        "approx": (25.09, 3.77),
        "s-approx": (11.24, 1.16),
    },
    "flights": {
        "scan": (1703.37, 3989.77),
        "rtree-scan": (174.82, 3989.77),
        "lsh-ddp": (225.69, 414.37),
        "cfsfdp-a": (850.34, 3989.77),
        "exact": (67.27, 182.47),
        "approx": (22.12, 8.66),
        "s-approx": (7.92, 0.74),
    },
    "cyto": {
        "scan": (492.60, 1178.27),
        "rtree-scan": (304.10, 1178.27),
        "lsh-ddp": (148.84, 358.84),
        "cfsfdp-a": (127.89, 1178.27),
        "exact": (89.93, 5.40),
        "approx": (14.72, 1.58),
        "s-approx": (3.56, 0.27),
    },
}
