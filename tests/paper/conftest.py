import pytest

from abcd.paper.results import Results


@pytest.fixture(scope="session")
def stored():
    return Results.load()
