"""How the tests are shared among workers, and which may be skipped in CI."""

import os

import pytest

# By a part of a test's id, with the reason. Any other skip fails when CI is true.
MAY_SKIP = {
    "check_array_api_input": "scikit-learn's check of other array libraries; locant takes NumPy's",
    "test_processors_share_a_cache": "it names x86 processors, and so skips on any other",
}


@pytest.hookimpl(tryfirst=True)  # before xdist reads the marks
def pytest_collection_modifyitems(items):
    """A module's tests stay together if they share a Ray, a cluster or a study."""
    for item in items:
        kinds = item._fixtureinfo.name2fixturedefs.values()
        if any(fixture.scope == "module" for own in kinds for fixture in own):
            item.add_marker(pytest.mark.xdist_group(item.module.__name__))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _without_skips((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _without_skips((yield))


def _without_skips(report):
    allowed = hasattr(report, "wasxfail") or any(part in report.nodeid for part in MAY_SKIP)
    if report.skipped and os.environ.get("CI") == "true" and not allowed:
        report.outcome, reason = "failed", report.longrepr[-1]
        report.longrepr = f"CI runs every test but those of MAY_SKIP in policy.py. {reason}"
    return report
