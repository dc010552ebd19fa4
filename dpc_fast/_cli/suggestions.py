"""What a mistyped command or flag probably meant."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches

# Words that users bring from the paper, or from habit.
_OTHER_NAMES = {
    "k": "--n-clusters",
    "dc": "--d-cut",
    "eps": "--d-cut",
    "cutoff": "--d-cut",
    "radius": "--d-cut",
    "sep": "--delimiter",
    "separator": "--delimiter",
    "drop": "--exclude",
    "ignore": "--exclude",
    "usecols": "--columns",
    "cols": "--columns",
    "skiprows": "--skip-lines",
    "threads": "--jobs",
    "normalize": "--scale",
    "standardize": "--scale",
}


def suggest_command(words: Sequence[str], commands: Collection[str]) -> str | None:
    """For a command line that does not start with a command."""
    if named := [word for word in words if word in commands]:
        return f"put the command first: dpc {named[0]} ..."
    files = [word for word in words if os.path.isfile(word)]
    files += [word for word in words if re.search(r"\.[A-Za-z]\w*$|^-$|/", word)]
    if words[0] not in files and (close := get_close_matches(words[0], commands, 1)):
        return f"did you mean dpc {close[0]}?"
    if files:
        return f"did you mean dpc {'cut' if files[0].endswith('.npz') else 'cluster'} {files[0]}?"
    return None


def suggest_flag(
    words: Sequence[str], command: str, flags: Mapping[str, Sequence[str]]
) -> str | None:
    """For words that `command` does not know. `flags` has each command's long flags."""
    for word in (word.partition("=")[0] for word in words if word.startswith("-")):
        if word in flags["cluster"] and word not in flags[command]:
            return f"{word} is a flag of dpc cluster"
        typed = word.lstrip("-").replace("_", "-").lower()
        names = [flag[2:] for flag in flags[command]]
        close = [_OTHER_NAMES[typed][2:]] if _OTHER_NAMES.get(typed) in flags[command] else []
        close += [name for name in names if len(typed) > 2 and name.startswith(typed)]
        if close := close or get_close_matches(typed, names, 1, cutoff=0.7):
            return f"did you mean --{close[0]}?"
    return None
