import os
from pathlib import Path

import pytest
from cases import needs_data

from locant.instances.catalogue.names import available_files, entries, load_source
from locant.instances.catalogue.published import published
from locant.instances.errors import InputError


def test_the_shipped_data_sets_need_no_files(monkeypatch):
    monkeypatch.delenv("LOCANT_DATA", raising=False)
    for name in ("swiss_towns", "us_cities"):
        source = load_source(name)
        assert (source.metric, source.notes) == ("haversine", ())
        assert source.data.weights.max() > 300_000


def test_a_generators_name_fixes_its_points():
    names = ("gaussian_50_k3", "gaussian_50_d2_k3_s0", "gaussian_50_k3_s1")
    same, also, other = (load_source(name).data.digest for name in names)
    assert same == also != other


@needs_data
def test_every_entry_reads_as_the_catalogue_describes_it():
    assert [name for name in entries() if load_source(name).notes] == []


@needs_data
def test_files_outside_the_catalogue_are_read_by_their_content():
    root = Path(os.environ["LOCANT_DATA"])
    paths = [*root.rglob("*.tsp"), *root.rglob("lin318*.txt")]
    assert paths
    assert all(load_source(str(path)).data.n >= 17 for path in paths)


@needs_data
def test_a_published_value_follows_the_content_and_the_question(tmp_path):
    (tmp_path / "mine.txt").write_bytes(available_files()["pmed1.txt"].read_bytes())
    source = load_source(str(tmp_path / "mine.txt"))
    assert published(source.pose()).value == 5819
    assert published(source.pose(p=6)) is None


def test_a_missing_file_says_where_it_was_sought(tmp_path, monkeypatch):
    monkeypatch.setenv("LOCANT_DATA", str(tmp_path))
    with pytest.raises(InputError, match=r"pmed1\.txt, which is not in LOCANT_DATA"):
        load_source("pmed1")


@needs_data
def test_a_published_value_follows_the_capacity_and_whether_demands_split():
    def value(name, capacity=None, split=False, problem=None):
        found = published(load_source(name).limited(capacity, split=split).pose(problem))
        return found and found.value

    assert [value("cap63"), value("cap63", problem="cpmp")] == [1010641.45, 1014099.61]
    assert value("cap63", split=True) == 1014062.05
    assert [value("capa", 8000), value("capa", 8000, True)] == [19241056.93, 19240822.449]
    assert value("capa", 8001) is value("cap63", 9000) is None


def test_the_files_of_one_archive_share_its_address():
    assert entries()["sjc1"].url == entries()["p3038_600"].url == entries()["doni1"].url
    assert entries()["sjc1"].url.endswith(".zip")
