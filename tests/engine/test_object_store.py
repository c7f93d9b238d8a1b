"""Results in S3, against a server on loopback."""

import json

import pytest
from moto.server import ThreadedMotoServer
from pyarrow import fs

from locant.store.opening import folder_at


@pytest.fixture
def uri(monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    where = (
        f"region=us-east-1&scheme=http&endpoint_override=127.0.0.1:{server.get_host_and_port()[1]}"
    )
    fs.FileSystem.from_uri(f"s3://key:secret@study?{where}&allow_bucket_creation=true")[
        0
    ].create_dir("study")
    yield f"s3://key:secret@study/a?{where}"
    server.stop()


def test_runs_are_stored_resumed_and_queried(command, uri):
    keys = ("solve", "uniform_40", "p=3", "solver=lss", f"out={uri}")
    for seed in (0, 1, 1):
        printed = command(*keys, f"seed={seed}")
    assert "stored already" in printed.stderr
    assert "secret" not in printed.stdout + folder_at(uri).read("config.yaml").decode()
    sql = "SELECT seed FROM runs JOIN solutions USING (run_id) ORDER BY seed"
    assert json.loads(command("query", uri, sql, "--format", "json").stdout) == [
        {"seed": 0},
        {"seed": 1},
    ]
    with folder_at(uri).locked():
        assert "another locant is writing" in command(*keys, status=2).stderr
    assert (
        "cannot be used"
        in command(*keys[:-1], f"out={uri.replace('@study', '@none')}", status=2).stderr
    )
