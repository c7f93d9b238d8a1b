"""`locant merge`."""

import os
from collections.abc import Sequence

from locant.analysis.shares import lacking_shares
from locant.cli.keeping import config_for, counted
from locant.export.remarks import printable, say
from locant.instances.errors import InputError
from locant.results import Results
from locant.store import versions
from locant.store.merging import merge, refuse_conflicts
from locant.store.opening import folder_at
from locant.store.schema import CONFIG_FILE
from locant.store.shards import writing_whole
from locant.store.writer import Store


def merge_folders(words: Sequence[str]) -> int:
    named = [word for word in words if word.startswith("out=") and not os.path.exists(word)]
    out, *others = [word[4:] for word in named] + [word for word in words if word not in named]
    if len(named) > 1 or not out:
        raise InputError("out= takes one folder")
    target = Store(folder_at(out))
    for folder in (folder for folder in map(folder_at, others) if not folder.holds_results()):
        raise InputError(
            f"{folder.name} {'holds no results' if folder.exists('') else 'is not a folder'}. The "
            "folder to merge into comes first, or is given as out="
        )
    sources = [one for one in map(folder_at, others) if not one.is_same(target.folder)]
    if not target.folder.holds_results():
        if not sources:
            raise InputError(f"{target.folder.name} holds no results: name the folders to merge")
        refuse_conflicts([one for own in sources for one in (*own.shards(), own)])
    with writing_whole(target):
        gained, results = merge(sources, target), Results(out)
        runs = results._labelled
        if sources and runs.height:
            config = config_for(results, runs, target.folder.name)
            versions.replace(target.folder, CONFIG_FILE, config.encode())
    waiting = runs.filter(status="missing").height
    held = counted(runs.height - waiting)
    print(printable(f"Added {counted(gained)} to {target.folder.name}, which now has {held}."))
    if waiting:
        say(f"{waiting:,} more were planned and are not finished: repeat their commands")
    for text in lacking_shares(results._of_sweeps(configs=False)):
        say(text)
    return 0
