"""Completing commands, flags, keys and their values in a shell."""

import argparse
import glob
import os
import re
from collections.abc import Iterable, Mapping
from importlib import resources
from itertools import pairwise

from locant.conf.keys import KEYS, key_named

_BASH = """_locant() {
    local IFS=$'\\n' word
    COMPREPLY=()
    for word in $(locant --complete "${COMP_LINE:0:COMP_POINT}" 2>/dev/null); do
        # Bash has split the word at its last = or :, and replaces only what follows.
        [[ ${COMP_LINE:0:COMP_POINT} =~ [=:][^\\ ]*$ ]] && word=${word##*[=:]}
        [[ $word == *[=./] ]] && compopt -o nospace 2>/dev/null
        COMPREPLY+=("${word// /\\\\ }")
    done
}
complete -F _locant locant"""
_ZSH = """_locant() {
    local -a found=(${(f)"$(locant --complete "${(j: :)words[1,CURRENT]}" 2>/dev/null)"})
    compadd -S '' -- ${(M)found:#*[=./]}
    compadd -- ${found:#*[=./]}
}
compdef _locant locant"""
_FISH = "complete -c locant -f -a '(locant --complete (commandline -cp) 2>/dev/null)'"
SCRIPTS = {"bash": _BASH, "zsh": _ZSH, "fish": _FISH}

_RUNNING, _CHOOSING = ("solve", "sweep", "tune"), ("rm", "copy", "report")


def completions(line: str, commands: Mapping[str, argparse.ArgumentParser]) -> list[str]:
    """For the last word of a command line."""
    _, *words = (word.replace("\\ ", " ") for word in re.split(r"(?<!\\) +", line.lstrip()))
    *before, word = words or [""]
    if not before or before[0] not in commands:
        return _starting(word, [] if before else commands)
    command, actions = before[0], commands[before[0]]._actions
    flags = {flag: action for action in actions for flag in action.option_strings}
    if (flag := flags.get(before[-1])) and flag.nargs != 0:
        return _starting(word, flag.choices or _paths(word))
    if word.startswith("-"):
        return _starting(word, flags)
    key, equals, text = word.partition("=")
    if equals:
        done, comma, last = text.rpartition(",")
        values = _starting(last, _values(key.lstrip("+"), last, _config_dir(before)))
        return [f"{key}={done}{comma}{value}" for value in values]
    places = [action for action in actions if not action.option_strings]
    taken = sum(own[:1] != "-" and "=" not in own for own in before[1:])
    if taken < len(places) and (taken == 0 or places[taken].dest != "overrides"):
        if command == "solve":
            return _starting(word, _values("instance", word, None))
        if command not in _RUNNING:
            return _starting(word, places[taken].choices or _paths(word))
    return _starting(word, _keys(command, word, before))


def _keys(command: str, word: str, before: list[str]) -> list[str]:
    if command not in (*_RUNNING, *_CHOOSING):
        return []
    names = [name for name, key in KEYS.items() if command in _RUNNING or key.in_id]
    if command in _RUNNING:
        names += ["+experiment", "bound"]
    else:
        names += ["method", "case", "status", "run_id", "digest", "version"]
    if word.startswith("columns."):
        from locant.instances.readers.reading import COLUMN_KEYS

        names = [f"columns.{role}" for role in COLUMN_KEYS]
    elif word.startswith("solver."):
        names = _settings(before)
    return [name.removesuffix("*") if "*" in name else f"{name}=" for name in names]


def _settings(before: list[str]) -> list[str]:
    """Of locant's own solvers among those named. Completing never runs a user's code."""
    from locant.plan.methods import builtin_names, builtin_target, find_method
    from locant.solvers.core.settings import setting_types

    named = [word[7:] for word in before if word.startswith("solver=")] or ["auto"]
    solvers = [name for name in named[-1].split(",") if name in builtin_names()]
    kinds = (find_method(builtin_target(name)).settings for name in solvers)
    return [f"solver.{name}" for kind in kinds for name in setting_types(kind)]


def _values(name: str, start: str, config_dir: str | None) -> Iterable[str]:
    key = key_named(name)
    if name in ("experiment", "problem", "solver"):
        folders = (str(resources.files("locant.conf")), config_dir)
        files = (f for own in filter(None, folders) for f in _paths(os.path.join(own, name, "")))
        return [
            os.path.basename(f).rpartition(".")[0] for f in files if f.endswith(("yaml", "yml"))
        ]
    if name == "metric":
        from locant.instances.model.metrics import METRICS

        return METRICS
    if name == "instance":
        from locant.instances.catalogue.names import entries

        return [*_paths(start), *entries()]
    if name == "status":
        return ("ok", "failed", "infeasible", "out_of_memory", "waiting")
    if key is None:
        return ()
    return _paths(start) if key.path else ("true", "false") if key.kind is bool else key.choices


def _config_dir(words: list[str]) -> str | None:
    pairs = pairwise(words)
    return next((value for flag, value in pairs if flag in ("-cd", "--config-dir")), None)


def _paths(start: str) -> list[str]:
    home = os.path.expanduser(start)
    found = glob.glob(f"{glob.escape(home)}*")
    return [start + path[len(home) :] + "/" * os.path.isdir(path) for path in found]


def _starting(start: str, words: Iterable[str]) -> list[str]:
    return sorted({word for word in words if word.startswith(start)})
