import pytest

from riskbound.testing import check_plugin


@pytest.mark.parametrize("kind", ["temporal", "inference"])
def test_it_gives_the_exhaustive_answers(kind):
    check_plugin(kind, "brute-force")
