"""Writes the generated parts of the page: blocks between markers, verdicts and figures."""

from matplotlib.figure import Figure

from tests.bench.harness import describe_machine
from tests.shared_data import ROOT

PAGE = ROOT / "docs" / "experiments.md"
# Paul Tol's "bright" scheme, which suits the common kinds of colour blindness.
COLOURS = ("#4477aa", "#ee6677", "#228833", "#aa3377", "#ccbb44")
MARKERS = "os^"


def update(name, block):
    text = replace_block(PAGE.read_text(encoding="utf-8"), name, block)
    PAGE.write_text(text, encoding="utf-8", newline="\n")


def replace_block(text, name, block):
    begin, end = f"<!-- begin generated: {name} -->", f"<!-- end generated: {name} -->"
    before, _, rest = text.partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise ValueError(f"{PAGE.name} has no place for {name!r}; put back {begin} and {end}")
    return f"{before}{begin}\n\n{block}\n\n{end}{after}"


def verdicts(claims):
    """List {claim: {case: whether it held}}, so that no verdict outlives its measurements."""
    return "\n".join(f"- {claim}: {verdict(cases)}." for claim, cases in claims.items())


def verdict(cases):
    held = [str(case) for case, holds in cases.items() if holds]
    failed = [str(case) for case, holds in cases.items() if not holds]
    if held and failed:
        return f"**holds** on {', '.join(held)}; **not** on {', '.join(failed)}"
    return "**holds**" if held else "**not seen here**"


def beside(ours, published, form, published_form=None):
    """One cell: our value, and the paper's in brackets where it has one."""
    theirs = "" if published is None else f" ({published:{published_form or form}})"
    return f"{ours:{form}}{theirs}"


def machine():
    return f"Measured on {describe_machine()}."


def new_figure(rows, columns, height, **options):
    figure = Figure(figsize=(10, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def line_style(index):
    return {"color": COLOURS[index], "marker": MARKERS[index], "markersize": 4}


def legend_above(figure):
    handles = figure.axes[0].get_lines()
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles), frameon=False)


def save_figure(figure, name, description):
    """Save the picture beside the page, and return the Markdown that shows it."""
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    path = f"images/experiments-{name}.png"
    figure.savefig(PAGE.parent / path, dpi=90)
    return f"![{description}]({path})"
