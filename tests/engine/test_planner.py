"""`locant solve` on a planner's files, and `locant fetch`."""

import csv
import functools
import gzip
import json
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from cases import needs_data

import locant
from locant.instances.catalogue.names import available_files

CUSTOMERS = "id,name,lat,lon,demand\n0,=HYPERLINK(1),0,179.9,2\n"
CUSTOMERS += "007,$\\frac{ \x1b[2J,0,-179.9,3\nc,Far,50,0,4\n"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_files_speak_in_the_users_terms_and_hold_no_formula(main, tmp_path):
    (tmp_path / "a.csv").write_text(CUSTOMERS)
    printed = main("solve", "a.csv", "p=2", "capacity=5", "fixed=0", "out=a")
    assert "lat = lat" in printed.err
    centers, assignments = rows(tmp_path / "a/centers.csv"), rows(tmp_path / "a/assignments.csv")
    assert [(c["id"], c["name"], c["status"], c["utilisation"]) for c in centers] == [
        ("0", "'=HYPERLINK(1)", "fixed", "1.0"),
        ("c", "Far", "new", "0.8"),
    ]
    assert (assignments[1]["id"], assignments[1]["center_id"]) == ("007", "0")
    assert float(assignments[1]["distance"]) == pytest.approx(22.24, abs=0.01)
    feature = json.loads((tmp_path / "a/centers.geojson").read_text())["features"][1]
    assert feature["geometry"]["coordinates"] == [0, 50]
    assert (tmp_path / "a/map.png").read_bytes().startswith(b"\x89PNG")


def test_odd_names_break_neither_the_terminal_nor_the_map_and_nothing_is_overwritten(
    main, tmp_path
):
    (tmp_path / "a.csv").write_text(CUSTOMERS)
    assert "\x1b" not in main("solve", "a.csv", "p=3", "out=a").out
    assert "run-" in main("solve", "a.csv", "p=1", "fixed=007", "problem=weber", "out=a").out
    assert len(rows(tmp_path / "a/centers.csv")) == 3
    (center,) = rows(next((tmp_path / "a").glob("run-*/centers.csv")))
    assert (center["id"], center["lon"], center["status"]) == ("007", "-179.9", "fixed")


def test_candidates_have_their_own_capacities_and_a_column_marks_the_fixed(main, tmp_path):
    (tmp_path / "a.csv").write_text("E,N\n0,0\n1,0\n2,0\n9,0\n")
    (tmp_path / "s.csv").write_text("site,E,N,capacity,built\nA,0,0,1,\nB,1,0,3,\nC,20,0,1,yes\n")
    main(
        "solve",
        "a.csv",
        "candidates=s.csv",
        "fixed=built",
        "columns.x=E",
        "columns.y=N",
        "p=2",
        "out=a",
    )
    assert [row["center_name"] for row in rows(tmp_path / "a/assignments.csv")] == list("BBBC")


def test_travel_costs_avoid_unreachable_pairs(main, tmp_path):
    (tmp_path / "a.csv").write_text("origin,destination,cost\na,S,1\na,T,90\nb,T,90\nc,U,1\n")
    main("solve", "a.csv", "p=2", "out=a")
    assert sorted(row["id"] for row in rows(tmp_path / "a/centers.csv")) == ["T", "U"]
    assert "reach every point" in main("solve", "a.csv", "p=1", status=1).err


def test_a_point_too_large_for_every_site_is_named_by_its_id(main, tmp_path):
    (tmp_path / "a.csv").write_text(CUSTOMERS)
    assert "point 'c' has demand 4" in main("solve", "a.csv", "p=3", "capacity=3", status=2).err
    assert "great-circle" in main("solve", "a.csv", "p=2", "problem=kmedians", status=2).err
    assert "Did you mean 'Far'" in main("solve", "a.csv", "p=2", "fixed=far_", status=2).err


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    (tmp_path / "mirror").mkdir()
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        yield {
            "LOCANT_MIRROR": address,
            "LOCANT_CACHE": str(tmp_path / "cache"),
            "LOCANT_DATA": "",
            "no_proxy": "*",
        }
        server.shutdown()


def test_fetch_keeps_no_wrong_file_and_says_what_to_put_where(command, mirror, tmp_path):
    (tmp_path / "mirror" / "pmed1.txt").write_text("2 1 1\n1 2 5\n")
    errors = command("fetch", "pmed1", "pmed2", status=1, **mirror).stderr
    assert "does not hold the catalogue's pmed1" in errors
    assert "the server answers 404" in errors
    assert f"put it in {tmp_path / 'cache' / 'data'}" in errors
    assert not list((tmp_path / "cache" / "data").iterdir())


@needs_data
@pytest.mark.parametrize("scaled", [True, False])
def test_a_copy_in_the_unit_square_is_put_back_on_its_grid(command, mirror, tmp_path, scaled):
    rows = np.loadtxt(available_files()[name := "ch2863_reconstructed.txt"])
    rows[:, :2] /= rows[:, :2].max(axis=0) if scaled else 1
    header = "longitude \t latitude \t weight" * scaled
    np.savetxt(tmp_path / "mirror" / name, rows, "%f", " \t ", header=header, comments="")
    assert "1 fetched" in command("fetch", "ch2863", **mirror).stdout


@needs_data
def test_a_fetched_file_is_found_whatever_its_padding(command, mirror, tmp_path):
    content = available_files()["berlin52.tsp"].read_bytes().replace(b"\n", b" \r\n")
    (tmp_path / "mirror" / "berlin52.tsp").write_bytes(gzip.compress(content))
    assert "1 fetched" in command("fetch", "berlin*", **mirror).stdout
    assert "1 there already" in command("fetch", "berlin52", **mirror).stdout
    assert "1 runs" in command("solve", "berlin52", "p=2", "--dry-run", **mirror).stdout


def test_units_a_detour_and_other_columns_reach_the_files(main, tmp_path):
    table = "id,lat,lon,weight,Status,memo\na,0,0,3,old,=1+1\nb,0,1,1,new,\nc,,1,1,new,\n"
    (tmp_path / "a.csv").write_text(table)
    printed = main(
        "solve", "a.csv", "p=1", "units=miles", "detour=1.5", "missing=skip", "out=a"
    ).out
    miles = 1.5 * 111.19508 / 1.609344
    assert "mean 25.91 miles by weight" in printed
    (center,), (_, far) = rows(tmp_path / "a/centers.csv"), rows(tmp_path / "a/assignments.csv")
    means = [float(center[name]) for name in ("mean_distance", "weighted_mean_distance")]
    assert means == pytest.approx([miles / 2, miles / 4])
    assert [center[name] for name in ("load", "unit", "Status_", "memo")] == [
        "4.0",
        "miles",
        "old",
        "'=1+1",
    ]
    assert (float(far["distance"]), far["Status"]) == (pytest.approx(miles), "new")
    assert rows(tmp_path / "a/left_out.csv") == [{"row": "4"}]
    assert "the costs are in minutes" in refused(
        main, tmp_path, "from,to,minutes\na,S,1\n", "units=km"
    )
    assert "from 1 to 100" in refused(main, tmp_path, "x,y\n0,0\n", "detour=0.2")


def refused(main, tmp_path, table, key):
    (tmp_path / "b.csv").write_text(table)
    return main("solve", "b.csv", "p=1", key, status=2).err


def test_k_means_on_the_globe_squares_great_circles(main, tmp_path):
    (tmp_path / "a.csv").write_text("lat,lon,weight\n0,150,2\n0,-120,1\n")
    main("solve", "a.csv", "p=1", "problem=kmeans", "units=m", "out=a")
    (center,), metres = rows(tmp_path / "a/centers.csv"), 111_195.08
    assert abs(float(center["lon"])) == pytest.approx(180, abs=1e-3)
    objective = locant.load(tmp_path / "a").runs.collect()["objective"][0]
    assert objective == pytest.approx((2 * 30**2 + 60**2) * metres**2)


def test_joined_coordinates_give_a_map(main, tmp_path):
    (tmp_path / "a.csv").write_text("town,lat,lon\nB,47,9\nA,46,8\n")
    (tmp_path / "t.csv").write_text("from,to,minutes\nA,B,5\nB,A,7\n")
    main("solve", "a.csv", "costs=t.csv", "p=1", "out=a")
    (feature,) = json.loads((tmp_path / "a/centers.geojson").read_text())["features"]
    assert (feature["geometry"]["coordinates"], feature["properties"]["unit"]) == (
        [9, 47],
        "minutes",
    )
    assert (tmp_path / "a/map.png").exists()
    assert locant.load(tmp_path / "a").plot("map") is not None
