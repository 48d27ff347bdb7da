"""A pytest plugin: with `--require TOOL`, a test that names the tool fails where it would skip.

The name counts in the test's id and in the reason for the skip, in either case of letters.
"""

import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--require",
        action="append",
        default=[],
        metavar="TOOL",
        help="Fail the tests that name this tool, if they skip.",
    )


def fail_if_required(report, config):
    if report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[-1]
        for tool in config.getoption("require"):
            if tool.lower() in f"{report.nodeid} {reason}".lower():
                report.outcome = "failed"
                report.longrepr = f"{tool} is required, so this may not skip. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return fail_if_required((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    return fail_if_required((yield), collector.config)
