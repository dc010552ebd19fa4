"""A generated frame like Palmer's penguins: text, gaps, a year, and columns in mixed units."""

import numpy as np
import pandas

MEANS = {
    "Adelie": [39, 18.3, 190, 3700],
    "Chinstrap": [52, 18.4, 196, 3730],
    "Gentoo": [47, 14, 220, 5080],
}


def penguins(seed=0):
    rng = np.random.default_rng(seed)
    species = rng.permutation(np.repeat(list(MEANS), [150, 70, 120]))
    sizes = np.array([MEANS[each] for each in species]) + rng.normal(size=(340, 4)) * [
        1.8,
        0.7,
        4,
        400,
    ]
    frame = pandas.DataFrame(
        sizes.round(1), columns=["bill_mm", "depth_mm", "flipper_mm", "mass_g"]
    )
    frame.iloc[[3, 271]] = np.nan
    frame.insert(0, "species", species)
    frame.insert(0, "tag", [f"bird {row}" for row in range(340)])
    return frame.assign(sex=rng.choice(["f", "m", None], 340), year=rng.integers(2007, 2010, 340))


def is_by_species(labels, species):
    table = pandas.crosstab(np.asarray(labels), np.asarray(species))
    return len(table) == 3 and table.max(axis=1).sum() >= 0.97 * len(labels)
