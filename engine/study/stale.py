"""Stored runs that another version of a solver has made."""

from collections.abc import Callable

from locant.instances.errors import InputError
from locant.plan.methods import is_builtin
from locant.plan.run_sets import Plan
from locant.store.schema import split_code
from locant.store.writer import Solved, Store


def to_redo(plan: Plan, store: Store, stale: str | None, note: Callable[[str], None]) -> set[str]:
    """The ids of the plan's stale runs, if `stale` asks for them. Unset, it is asked for.

    A run with no hash is from release 0.1.0. It counts as done, as it did then; and so does a run
    of one of locant's solvers from before its revision.
    """
    specs = [run_set.spec for run_set in plan.run_sets if run_set.spec.code]
    # One of locant's solvers has a user's code only under the settings that name it.
    codes = {(s.solver, s.settings if is_builtin(s.target) else None): s.code for s in specs}
    stored: dict[tuple[str, str | None], list[Solved]] = {}
    for run in store.solved() if codes else ():
        for key in {(run.solver, None), (run.solver, run.settings)} & codes.keys():
            stored.setdefault(key, []).append(run)
    again: set[str] = set()
    for (solver, settings), runs in stored.items():
        old = {run.run_id: run.code for run in runs if run.code != codes[solver, settings]}
        if not old:
            continue
        own = Plan([one for one in plan.run_sets if one.spec.solver == solver], [])
        planned = set(own.run_ids())
        (users, revision), place = split_code(codes[solver, settings]), store.folder.name
        changed = {run for run, code in old.items() if split_code(code)[0] not in ("", users)}
        # Once the folder has runs of both versions, the user has been asked.
        if stale is None and changed and (changed & planned or len(old) == len(runs)):
            raise InputError(
                f"the code of {solver} has changed since {len(changed):,} of its runs were stored "
                f"in {place}. Add stale=redo to replace those that this command asks for, or "
                "stale=keep to keep them as a method of their own; or give another out="
            )
        redone = old.keys() & planned if stale == "redo" else set()
        again |= redone
        if redone:
            note(f"{len(redone):,} runs of other code of {solver} are done again")
        if kept := len(old) - len(redone):
            whose = f"{'other' if changed else 'unknown'} code of {solver}"
            whose = f"{solver} from before {revision}" if revision and not changed else whose
            note(
                f"{place} keeps {kept:,} runs of {whose}; summaries show them apart from the "
                "present code's"
            )
    return again
