"""answer.html: its size, the time to write and to open it, and the Helsinki tutorial."""

import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl
from playwright.sync_api import sync_playwright

from benchmarks.measure import command, pose, table

MAKE_DATA = Path(__file__).parents[1] / "examples/helsinki/make_data.py"
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]
# A `solve` that prints how long its page takes. It has no picture, whose work the page would share.
TIMED = """
import sys, time
from locant.cli import main
from locant.export import answer_files as files
make, files._map = files.page_of, lambda sketch: b""
def timed(*arguments):
    started, page = time.perf_counter(), make(*arguments)
    print(time.perf_counter() - started, file=sys.stderr)
    return page
files.page_of = timed
main(sys.argv[1:])
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table(("Measure", "Result"), _rows(Path(folder)))


def _rows(folder: Path) -> Iterator[tuple[str, str]]:
    subprocess.run([sys.executable, MAKE_DATA], cwd=folder, check=True)
    keys = [f"network={folder}/Helsinki.osm.pbf", "travel=walk", "p=8", "radius=5"]
    times = [
        command("solve", f"{folder}/buildings.csv", *keys, f"out={folder}/h{k}") for k in range(5)
    ]
    yield "The tutorial's command", f"{median(seconds for seconds, _ in times):.1f} s"
    for name, p in (("swiss_towns", 12), ("us_cities", 40)):
        seconds = median(_writing(name, f"p={p}", f"out={folder}/{name}{k}") for k in range(5))
        yield f"Writing the page of {name} p={p}", f"{seconds:.2f} s"
    _homes(100_000).write_csv(folder / "homes.csv")
    seconds = _writing(f"{folder}/homes.csv", "p=200", "budget.seconds=3", f"out={folder}/homes")
    page = folder / "homes/answer.html"
    yield "100,000 points: writing, size", f"{seconds:.1f} s, {page.stat().st_size / 1e6:.1f} MB"
    if shutil.which("chromium"):
        yield "The same: opening", f"{median(_opening(page) for _ in range(5)):.1f} s"


def _homes(n: int) -> pl.DataFrame:
    """Around the Swiss towns, with names and ids that do not compress."""
    rng, towns = np.random.default_rng(0), pose("swiss_towns", 1).points
    lat, lon = (towns[rng.integers(len(towns), size=n)] + rng.normal(0, 0.01, (n, 2))).T
    names = [f"{rng.bytes(5).hex()} street {k % 300}" for k in range(n)]
    ids = [str(uuid.UUID(bytes=rng.bytes(16))) for _ in range(n)]
    return pl.DataFrame(
        {"id": ids, "name": names, "lat": lat, "lon": lon, "weight": rng.integers(1, 9, n)}
    )


def _writing(*keys: str) -> float:
    program = [sys.executable, "-c", TIMED, "solve", *keys]
    return float(
        subprocess.run(program, capture_output=True, text=True, check=True).stderr.split()[-1]
    )


def _opening(path: Path) -> float:
    """From asking for the file until the frame after the map's first."""
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page, started = browser.new_page(offline=True), time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_function("() => window.answerMap")
        page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        return time.perf_counter() - started
