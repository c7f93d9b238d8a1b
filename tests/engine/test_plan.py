"""From overrides and experiment files to runs."""

import json

import pytest
from cases import needs_data

from locant.instances.errors import InputError
from locant.plan.expand import expand
from locant.plan.request import read_request
from locant.plan.resolved import resolved_config

BASE = ("instance=uniform_50", "p=3")
STUDY = """# @package _global_
budget: {iterations: 2}
grid:
  seed: range(2)
  methods:
    - {solver: lss, solver.starts: [1, 4]}
    - {solver: mra, budget: {seconds: 3}}
  cases:
    - {instance: uniform_20, p: "2,3"}
    - {instance: uniform_30, p: 5}
"""


def plan(*overrides, config_dir=None):
    return expand(read_request(overrides, config_dir))


def write_experiment(folder, text, name="study"):
    (folder / "experiment").mkdir(exist_ok=True)
    (folder / "experiment" / f"{name}.yaml").write_text(text)
    return str(folder)


def test_lists_and_ranges_multiply():
    assert len(plan("instance=uniform_50,uniform_60", "p=range(2,5)", "seed=0,7")) == 12


def test_glob_chooses_from_the_catalogue_and_the_groups():
    run_sets = plan(
        "instance=glob([s*_towns,us_*],exclude=us*)", "p=2", "solver=glob(ls*)"
    ).run_sets
    assert [(run_set.name, run_set.spec.solver) for run_set in run_sets] == [
        ("swiss_towns", "lsa"),
        ("swiss_towns", "lss"),
    ]


def test_a_setting_applies_to_the_solvers_that_have_it():
    run_sets = plan(*BASE, "solver=lss,mra", "solver.starts=1,2").run_sets
    assert [json.loads(run_set.spec.settings).get("starts") for run_set in run_sets] == [1, 2, None]


def test_the_same_run_is_planned_once():
    assert len(plan("instance=uniform_50,uniform_50_s0", "p=3,3", "seed=1,1")) == 1


def test_a_pair_that_makes_no_sense_is_skipped_with_its_reason():
    found = plan(*BASE, "solver=mra,alt", "problem=kmeans")
    assert [run_set.spec.solver for run_set in found.run_sets] == ["alt"]
    assert found.notes == ["skipped: mra solves pmedian, maxcover, not kmeans (uniform_50)"]


def test_a_run_id_follows_what_defines_the_run_and_nothing_else():
    def run_id(*overrides):
        return next(plan(*BASE, "solver=lss", *overrides).run_ids())

    different = ["seed=1", "p=4", "solver.starts=2", "budget.seconds=1", "metric=manhattan"]
    different += ["instance=uniform_50_s1", "solver=lsa"]
    assert len({run_id(), *map(run_id, different)}) == 1 + len(different)
    assert run_id() == run_id("workers=2", "out=elsewhere", "instance=uniform_50_d2")
    assert run_id("budget.seconds=1") == run_id("budget.seconds=1.0")


def test_an_experiment_holds_unions_with_settings_per_solver_and_p_per_instance(tmp_path):
    found = plan("+experiment=study", config_dir=write_experiment(tmp_path, STUDY))
    assert len(found) == 2 * 3 * 3
    cases = {(run_set.name, run_set.spec.p) for run_set in found.run_sets}
    assert cases == {("uniform_20", 2), ("uniform_20", 3), ("uniform_30", 5)}
    budgets = {
        (c.spec.solver, c.spec.budget.seconds, c.spec.budget.iterations) for c in found.run_sets
    }
    assert budgets == {("lss", None, 2), ("mra", 3, 2)}


def test_the_command_line_selects_rows_and_replaces_other_values(tmp_path):
    folder = write_experiment(tmp_path, STUDY)
    keys = ("+experiment=study", "instance=uniform_30", "solver=mra", "seed=9", "budget.seconds=1")
    (run_set,) = plan(*keys, config_dir=folder).run_sets
    assert (run_set.spec.p, list(run_set.seeds), run_set.spec.budget.seconds) == (5, [9], 1)


def test_a_solver_that_an_experiment_lacks_gets_its_cases_without_the_others_settings(tmp_path):
    folder = write_experiment(tmp_path, STUDY)
    found = plan("+experiment=study", "solver=auto", "solver.bound=true", config_dir=folder)
    assert {(run_set.spec.solver, run_set.spec.settings) for run_set in found.run_sets} == {
        ("auto", '{"bound": true}')
    }
    assert {run_set.spec.p for run_set in found.run_sets} == {2, 3, 5}


def test_the_resolved_config_is_an_experiment_that_plans_the_same_runs(tmp_path):
    folder = write_experiment(tmp_path, STUDY)
    request = read_request(["+experiment=study", "seed=range(7)"], folder)
    first = expand(request)
    write_experiment(tmp_path, resolved_config(request, first, "a b"), "again")
    assert set(plan("+experiment=again", config_dir=folder).run_ids()) == set(first.run_ids())


def test_a_users_solver_config_presets_the_settings(tmp_path):
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver" / "quick.yaml").write_text("defaults: [lss, _self_]\nstarts: 2\n")
    (run_set,) = plan(*BASE, "solver=quick", config_dir=str(tmp_path)).run_sets
    assert (run_set.spec.solver, run_set.spec.settings) == ("quick", '{"starts": 2}')


def test_a_path_may_hold_what_hydras_grammar_cannot(tmp_path):
    path = tmp_path / "données (1), b=2.csv"
    path.write_text("x,y\n0,0\n1,1\n")
    assert plan(f"instance={path}", "p=1").run_sets[0].name == str(path)


@needs_data
def test_pan_zhu_has_the_32_rows_of_the_papers_table():
    run_sets = plan("+experiment=pan_zhu").run_sets
    assert len(run_sets) == 2 * 32
    assert all(run_set.published.status == "optimal" for run_set in run_sets)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["sead=1"], "unknown key 'sead'. Did you mean 'seed'?"),
        (["seconds=1"], "Did you mean 'budget.seconds'?"),
        (["solver=mar"], "unknown solver 'mar'. Did you mean 'mra'?"),
        (["solver=lss", "solver.start=2"], "Did you mean 'solver.starts'?"),
        (["solver=lss", "solver.starts=0"], "solver.starts must be at least 1, not 0"),
        (["solver=alt", "solver.init=best"], "solver.init must be farthest or weighted"),
        (["instance=swiss_town"], "Did you mean 'swiss_towns'?"),
        (["instance=nowhere.csv"], "nowhere.csv: no such file"),
        (["instance=glob(zzz*)"], "matches nothing"),
        (["problem=kmean"], "Did you mean 'kmeans'?"),
        (["metric=euclid"], "Did you mean 'euclidean'?"),
        (["p=0"], "uniform_50: p=0 must be from 1 to 50"),
        (["p=3,51"], "p=51 must be from 1 to 50"),
        (["p=2.5"], "p must be a whole number"),
        (["p=null"], "p is not set"),
        (["seed=-1"], "seed must be a whole number from 0"),
        (["seed=range(3"], "is not in Hydra's grammar"),
        (["budget.seconds=0"], "budget.seconds must be above 0"),
        (["budget.seconds=nan"], "budget.seconds must be a number"),
        (["workers=1,auto"], "numbers of workers"),
        (["fail_fast=true,false"], "fail_fast takes one value"),
        (["workers=0"], "workers must be auto or at least 1"),
        (["+experiment=pan_zu"], "Did you mean 'pan_zhu'?"),
        (["solver=mra", "problem=weber"], "mra solves pmedian, maxcover, not weber"),
        (["seed"], "not of the form key=value"),
    ],
)
def test_bad_keys_are_named(overrides, message):
    with pytest.raises(InputError) as error:
        plan(*BASE, *overrides)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("grid: {p: 2}", "starts with the line `# @package _global_`"),
        ("# @package _global_\ngrid: [unclosed", "cannot be read"),
        ("# @package _global_\ngrid: {sovler: lss}", "Did you mean 'solver'?"),
        ("# @package _global_\nbugdet: {seconds: 1}", "Did you mean 'budget.seconds'?"),
        ("# @package _global_\ngrid: {fail_fast: true}", "cannot be part of a grid"),
    ],
)
def test_bad_experiment_files_are_explained(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        plan(*BASE, "+experiment=study", config_dir=write_experiment(tmp_path, text))
    assert message in str(error.value)
