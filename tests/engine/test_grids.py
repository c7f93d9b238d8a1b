"""A grid means what it says, wherever and however it is written."""

import json
import math
import random
from pathlib import Path

import pytest
from samples import MEMBERS, SAMPLES, write_samples

from locant.conf.keys import KEYS, key_named
from locant.instances.errors import InputError
from locant.plan.expand import expand
from locant.plan.grammar import parse_values, spelled
from locant.plan.request import read_request
from locant.plan.resolved import resolved_config

SMALL = ("instance=uniform_50", "p=3")
# From the weakest to the strongest.
PLACES = ("base top", "base grid", "base row", "top", "grid", "row", "params", "python", "command")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def experiment(name, text, header="# @package _global_\n"):
    Path("experiment").mkdir(exist_ok=True)
    Path("experiment", name if "." in name else f"{name}.yaml").write_text(header + text, "utf-8")


def planned(*keys, instance=None):
    return expand(read_request(keys, ".", instance))


def rows(plan, *columns):
    """Of each run."""
    found = []
    for one in plan.run_sets:
        own = vars(one.spec) | vars(one.spec.budget) | json.loads(one.spec.settings) | one.given
        found += [tuple((own | {"seed": seed})[key] for key in columns) for seed in one.seeds]
    return found if len(columns) > 1 else [value for (value,) in found]


def again(*keys):
    """The plan, and that of its saved config."""
    plan = expand(request := read_request(keys, "."))
    Path("saved.yaml").write_text(resolved_config(request, plan, "out"), "utf-8")
    return plan, planned("+experiment=saved.yaml")


def in_yaml(key, value):
    """As a person would write it: unquoted where YAML allows, and small numbers padded."""
    if isinstance(value, list):
        return f"[{', '.join(in_yaml(key, one) for one in value)}]"
    if isinstance(value, str):
        return json.dumps(value) if "," in value or not key_named(key).is_text else value
    return f"{value:03}" if type(value) is int else json.dumps(value)


def on_a_line(key, values):
    if len(values) > 1 and key_named(key).commas and not isinstance(values[0], list):
        return f"{key}=choice({','.join(spelled(key, value) for value in values)})"
    return f"{key}={','.join(spelled(key, value) for value in values)}"


def spread(grid, rng):
    """Each key goes to some place, and a wrong value of it to a weaker one."""
    placed = {place: {} for place in PLACES}
    for key, values in grid.items():
        fitting = [p for p in PLACES if len(values) == 1 or "top" not in p]
        fitting = [p for p in fitting if key_named(key).sweeps or p[-3:] not in ("rid", "row")]
        placed[place := rng.choice(fitting)][key] = values
        weaker = [p for p in PLACES[: PLACES.index(place)] if key_named(key).sweeps or "top" in p]
        # A solver that is replaced takes its row's settings with it.
        if weaker and (key != "solver" or "solver.t" not in grid) and rng.random() < 0.7:
            placed[rng.choice(weaker)][key] = ["vns" if key == "solver" else 77]
    for name, prefix in (("base", "base "), ("2024_01.yml", "")):
        top, outer, row = (placed[prefix + place] for place in ("top", "grid", "row"))
        lines = ["defaults: [base, _self_]"] * (not prefix)
        lines += [f"{key}: {in_yaml(key, own[0])}" for key, own in top.items()]
        inner = [f"{key}: {in_yaml(key, own)}" for key, own in row.items()]
        axes = [f"{key}: {in_yaml(key, own)}" for key, own in outer.items()]
        axes.insert(rng.randint(0, len(axes)), f"{name[0]}_rows: [{{{', '.join(inner)}}}]")
        lines += ["grid:", *(f"  {axis}" for axis in axes)]
        if not prefix:
            params = dict(on_a_line(*axis).split("=", 1) for axis in placed["params"].items())
            lines.append(f"hydra: {{sweeper: {{params: {json.dumps(params)}}}}}")
        experiment(name, "\n".join(lines), "\ufeff# A study.\n# @package _global_\n")
    words = [on_a_line(*axis) for axis in placed["command"].items()]
    return "+experiment=2024_01", placed["python"], *words


def test_there_is_a_sample_of_every_key():
    assert [*SAMPLES] == [*KEYS]


@pytest.mark.parametrize("name", KEYS)
def test_a_grid_gives_the_same_runs_however_it_is_spread(name):
    write_samples()
    (base, values), key = SAMPLES[name], MEMBERS.get(name, name)
    grid = {"seed": [0, 1], **{own: [value] for own, value in base.items()}, key: values}
    request = read_request([grid])
    expected = sorted(expand(request).run_ids())
    assert len({*expected}) == math.prod(map(len, grid.values()))
    if not KEYS[name].in_id:
        assert expected == sorted(planned({k: v for k, v in grid.items() if k != key}).run_ids())
        assert request.options != read_request([]).options
    rng = random.Random(name)
    for _ in range(8):
        keys = spread(grid, rng)
        assert read_request(keys, ".").options == request.options, keys
        for plan in again(*keys):
            assert sorted(plan.run_ids()) == expected, keys


def test_the_command_line_beats_a_file_in_a_group_too():
    for text in ("problem: kmeans", "defaults: [override /problem: kmeans]"):
        experiment("a", text)
        assert rows(planned(*SMALL, "+experiment=a"), "problem") == ["kmeans"]
        both = planned(*SMALL, "+experiment=a", "problem=weber,pmedian")
        assert (rows(both, "problem"), both.notes) == (["weber", "pmedian"], [])
        assert rows(planned(*SMALL, "+experiment=a", "problem=null"), "problem") == ["pmedian"]


def test_a_later_file_beats_the_grid_that_it_inherits_and_says_so():
    experiment("a", "grid: {instance: uniform_50, solver: lss, solver.starts: 2, p: [3, 4]}")
    experiment("b", "defaults: [a, override /solver: mra, _self_]\np: 9")
    plan = planned("+experiment=b")
    assert rows(plan, "solver", "p") == [("mra", 9)]
    assert plan.notes[0] == (
        "p=9 from the top level of experiment/b holds, and p=3,4 from the grid of experiment/a "
        "gives way to it"
    )
    experiment("b", "defaults: [_self_, a]\np: 9")
    assert rows(plan := planned("+experiment=b"), "p") == [3, 4]
    assert "p=9 from the top level of experiment/b gives way" in plan.notes[0]


def test_a_row_beats_the_grid_around_it_in_either_order():
    parts = ["cases: [{solver: lss, p: 9}, {solver: mra}]", "p: [3, 4]"]
    for own in (parts, parts[::-1]):
        experiment("a", f"grid: {{instance: uniform_50, {', '.join(own)}}}")
        plan = planned("+experiment=a")
        assert sorted(rows(plan, "solver", "p")) == [("lss", 9), ("mra", 3), ("mra", 4)]
        assert "p=3,4 from the grid of experiment/a gives way" in plan.notes[0]
    experiment("b", "defaults: [a, _self_]\ngrid: {p: 5}")  # in the place of the outer axis
    assert rows(planned("+experiment=b"), "p") == [9, 5]
    assert "leaves out those that have only p=9" in planned("+experiment=a", "p=3").notes[0]


def test_a_top_level_value_that_some_run_uses_needs_no_note():
    experiment("a", "p: 2\nseed: 1\ngrid: {seed: 'range(${seed},3)', rows: [{p: 3}, {}]}")
    plan = planned("+experiment=a", "instance=uniform_9")
    assert (rows(plan, "p", "seed"), plan.notes) == ([(3, 1), (3, 2), (2, 1), (2, 2)], [])
    experiment("a", "budget: {seconds: 1}\nbudget.seconds: 2\nworkers: 2\nsolver.k: '${workers}'")
    request = read_request(["+experiment=a", "workers=3"], ".")
    assert "budget.seconds=1 from the top level of experiment/a gives way" in request.notes[0]
    assert request.defaults(None, "auto")["solver.k"] == 3


def test_a_files_settings_serve_the_solvers_that_have_them():
    experiment("a", "solver: lss\nsolver.starts: 4")
    assert rows(planned(*SMALL, "+experiment=a"), "solver", "starts") == [("lss", 4)]
    assert len(planned(*SMALL, "+experiment=a", "solver=lss,mra")) == 2
    assert "solver.starts is not used" in planned(*SMALL, "+experiment=a", "solver=mra").notes[0]
    experiment("a", "grid: {methods: [{solver: 'lss,mra', solver.starts: 4}]}")
    assert "solver.starts is not used" in planned(*SMALL, "+experiment=a", "solver=mra").notes[0]
    with pytest.raises(InputError, match=r"unknown key 'solver\.starts'"):
        planned(*SMALL, "+experiment=a", "solver=mra", "solver.starts=2")
    experiment("a", "solver: lss\nsolver.start: 4")
    with pytest.raises(InputError, match=r"Did you mean 'solver\.starts'"):
        planned(*SMALL, "+experiment=a")


def test_a_hydra_block_is_honoured_or_named(monkeypatch):
    experiment(
        "a",
        "defaults: [override /hydra/launcher: joblib]\nseed: 7\nhydra:\n"
        "  sweeper: {params: {+seed: range(5), solver: 'lss,mra'}, max_batch_size: 3}\n"
        "  sweep: {dir: '${oc.env:SCRATCH}/p${p}', subdir: '${hydra.job.num}'}\n  run: {dir: 010}",
    )
    monkeypatch.setenv("SCRATCH", "far")
    request = read_request([*SMALL, "+experiment=a"], ".")
    assert (len(expand(request)), request.out) == (10, "far/p3")
    assert "seed=7 from the top level of experiment/a gives way" in request.notes[0]
    unused = "hydra.sweeper.max_batch_size, hydra.sweep.subdir, hydra.run.dir, hydra/launcher"
    assert request.notes[1].endswith(f"are not used: {unused}")
    request = read_request([*SMALL, "+experiment=a", "seed=1", "hydra.sweep.dir=near"], ".")
    assert (len(expand(request)), request.out) == (2, "near")
    request = read_request(["p=3", "+experiment=a"], ".", "uniform_9")  # as in Hydra, no sweep
    assert (rows(expand(request), "seed"), request.out) == ([7], "010")
    assert "hydra.sweeper.params.+seed" in request.notes[0]
    experiment("a", "hydra:\n  run:\n    dir: ${hydra:runtime.cwd}/${hydra.job.name}")
    assert Path(read_request(["+experiment=a"], ".").out) == Path.cwd() / "locant"
    experiment("a", "hydra:\n  run:\n    dir: ${hydra.job.num}")
    assert "hydra.run.dir is not used" in read_request(["+experiment=a"], ".").notes[0]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(0.3,0.0,-0.1)", [0.3, 0.2, 0.1]),
        ("range(1,1.3,0.1)", [1, 1.1, 1.2]),
        ("range(0.5,2)", [0.5, 1.5]),
        ("range(1e-3,4e-3,1e-3)", [0.001, 0.002, 0.003]),
        ("sort(range(0.1,0.4,0.1),reverse=true)", [0.3, 0.2, 0.1]),
        ("005,010,08", [5, 10, 8]),
    ],
)
def test_numbers_are_as_they_were_written(text, values):
    assert rows(planned(*SMALL, f"budget.seconds={text}"), "seconds") == values


def test_a_variable_of_the_environment_takes_its_keys_type(monkeypatch):
    Path("solver").mkdir()
    Path("solver/own.yaml").write_text("_target_: own.own\nscale: 010\nunits: 1e3\n")
    Path("own.py").write_text("def own(instance, context, scale, units, tag: str = '', k=None): 0")
    monkeypatch.setenv("TASK", "03")
    keys = ("seed", "p", "opening_cost", "solver.tag", "solver.k")
    experiment("top", "\n".join(f"{key}: ${{oc.env:TASK}}" for key in keys))
    experiment("grid", "grid:" + "".join(f"\n  {key}: ${{oc.env:TASK}}" for key in keys))
    for own in (
        [f"{key}=${{oc.env:TASK}}" for key in keys],
        ["+experiment=top"],
        ["+experiment=grid"],
    ):
        for plan in again("instance=uniform_9", "solver=own", *own):
            found = rows(plan, "seed", "p", "opening_cost", "tag", "k", "scale", "units")
            assert found == [(3, 3, 3, "03", 3, 10, 1000)]
    monkeypatch.setenv("TASK", "2")
    assert rows(planned(*SMALL, "seed=range(${oc.env:TASK})"), "seed") == [0, 1]


def test_a_value_that_is_lacking_is_refused_only_if_it_is_used(monkeypatch):
    monkeypatch.delenv("TASK", raising=False)
    experiment("a", "seed: ${oc.env:TASK}\ngrid:\n  p: ???")
    keys = ("+experiment=a", "instance=uniform_9")
    assert rows(planned(*keys, "p=2", "seed=4"), "p", "seed") == [(2, 4)]
    with pytest.raises(InputError, match=r"seed has no value.*'TASK' not found"):
        planned(*keys, "p=2")
    with pytest.raises(InputError, match=r"p has no value.*must be given"):
        planned(*keys, "seed=2")


@pytest.mark.parametrize(
    "value",
    [None, "null", "08", "1e3", "no", "a,b", "it's \\", "é", [1, "2"], [], {"a": [1]}, 2**70],
)
def test_the_saved_config_repeats_any_setting(value):
    Path("solver").mkdir()
    Path("solver/own.yaml").write_text(
        "# @package _global_\nbudget: {seconds: 2}\nsolver: {_target_: anything.own, k: 5}\n"
    )
    Path("anything.py").write_text("def own(instance, context, k=None): pass")
    assert parse_values("solver.k", spelled("solver.k", value), None) == [value]
    first, second = again(*SMALL, {"solver": "own", "solver.k": [value, 1], "budget.seconds": None})
    assert rows(first, "k", "seconds") == [(value, None), (1, None)]
    assert [*first.run_ids()] == [*second.run_ids()]
    assert second.notes == []


def test_the_saved_config_keeps_a_formula():
    first, second = again("instance=uniform_20,uniform_30", "p=2", "budget.seconds=${n} / 10")
    assert rows(second, "seconds", "budget.seconds") == [(2, "${n} / 10"), (3, "${n} / 10")]
    assert [*first.run_ids()] == [*second.run_ids()]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["2024_01.yaml", "007.yml", "Zürich 1.5.yaml"])
def test_ordinary_files_are_read(main, name, encoding):
    experiment("010.yml", "p: 4")
    text = "# @package _global_\r\ndefaults: [010]\r\ninstance: uniform_9\r\n"
    Path("experiment", name).write_bytes(text.encode(encoding))
    for given in (Path(name).stem, name, f"experiment/{name}"):
        request = read_request([f"+experiment={given}"], ".")
        assert (rows(expand(request), "p"), request.out) == ([4], f"outputs/{Path(name).stem}")
    assert Path(name).stem in main("list", "experiments", "-cd", ".").out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p: 1\np: 2", "in experiment/a, line 3 sets p a second time"),
        ("grid: [unclosed", "in experiment/a, while parsing a flow sequence at line 2, column 7"),
        ("- p", "it must be a mapping"),
        ("defaults: [gone]", "Could not load 'experiment/gone'"),
        ("defaults: 3", "defaults must be a list"),
        ("defaults: [a]", "nested too deeply"),
        ("seed: [1, 2]", "several values go under `grid:`"),
        ("solver: [lss, mra]", "solver takes a name"),
        ("hydra: 3", "hydra"),
        ("hydra: {sweeper: {params: {sead: 1}}}", "Did you mean 'seed'"),
        ("grid: {radius: 'range(0.1,1,0)'}", "a step that is not 0"),
    ],
)
def test_a_bad_file_is_explained(text, message):
    experiment("a", text)
    with pytest.raises(InputError) as error:
        raise InputError(*planned(*SMALL, "+experiment=a").notes)
    assert message in str(error.value)
