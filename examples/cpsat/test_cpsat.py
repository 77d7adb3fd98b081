from riskbound.testing import check_plugin


def test_it_gives_the_exhaustive_answers() -> None:
    check_plugin("engine", "cpsat")
