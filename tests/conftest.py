"""Registers the checkout as the package `quakeline`, and starts one real QGIS for all tests."""

import pytest
from hypothesis import HealthCheck, settings

import narrow_integers
from plugin_loader import start_qgis

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--without-qgis", action="store_true", help="for tests/engine")
    parser.addoption("--int32", action="store_true", help="default integers as on Windows")
    parser.addoption("--figures", help="a file that tests/every_job.py wrote on another platform")


def pytest_configure(config):
    if config.getoption("--int32"):
        narrow_integers.install()


@pytest.fixture(scope="session", autouse=True)
def qgis(request):
    return None if request.config.getoption("--without-qgis") else start_qgis()
