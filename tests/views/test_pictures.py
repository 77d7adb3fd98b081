"""The report page in a real browser, and graphs through Graphviz."""

import random
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES
from families import relay
from riskbound.testing.cases import random_case

AWKWARD = '</script><img src=x onerror="alert(1)"> &amp; \\N "é'


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("google-chrome") or pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, cli, tmp_path):
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))

    def open_report(source):
        if isinstance(source, rb.Model):
            source.save("model.json")
            source = "model.json"
        assert cli("report", source, "-o", "page.html").code == 0
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield open_report
    page.close()
    assert not faults


def awkward_model():
    coin = rb.chance(AWKWARD, [AWKWARD, "b"], [0.25, 0.75], at=AWKWARD)
    return rb.Model([coin], [coin == "b"], temporal=[rb.Temporal(AWKWARD, "end", 1, 2)], name=AWKWARD)


def explore(page, policy, rng, most_steps):
    """Clicks at random, and compares each table with the policy."""
    state = policy.start()
    for _ in range(most_steps):
        if state.next is None or not state.success_probability:
            return
        heading, rows = page.evaluate(
            "[document.querySelector('#explorer h3').textContent,"
            " [...document.querySelectorAll('#explorer tr')].slice(1).map(r => [...r.cells].map(c => c.textContent))]"
        )
        values = list(state.options or (value for value, p in state.outcomes.items() if p))
        assert heading.split(" ", 1)[1] == state.next
        assert [row[0] for row in rows] == [*map(str, values)]
        risks = [1 - state.after(value).success_probability for value in values]
        assert [float(row[2]) for row in rows] == pytest.approx(risks, rel=1e-5, abs=1e-12)
        assert [row[0] for row in rows if "best" in row[1]] == ([str(state.best)] if state.options else [])
        page.evaluate(
            f"document.querySelectorAll('#explorer td button')[{(taken := rng.randrange(len(rows)))}].click()"
        )
        state = state.after(values[taken])


@pytest.mark.parametrize("seed", range(12))
def test_the_explorer_shows_what_the_policy_says(seed, opened):
    model = rb.Model.from_dict(random_case(seed, BASIC | ({"costs"} if seed % 2 else set())).document())
    explore(opened(model), rb.solve(model).policy, random.Random(seed), 20)


@pytest.mark.parametrize("name", ["commute", "wing", "greenhouse"])
def test_the_explorer_on_the_examples(name, opened):
    path = EXAMPLES / f"{name}.yaml"
    explore(opened(path), rb.solve(path).policy, random.Random(0), 20)


def test_the_explorer_on_a_long_policy(opened):
    explore(opened(relay(100)), rb.solve(relay(100)).policy, random.Random(0), 20)


@pytest.mark.parametrize("name", ["warmup", "corridor"])
def test_other_answers_get_a_picture(name, opened):
    assert opened(EXAMPLES / f"{name}.yaml").locator("svg").count() > 0


def test_names_stay_text_in_the_page(opened):
    page = opened(awkward_model())
    page.get_by_role("button", name=AWKWARD).click()
    assert page.locator("h1").text_content() == AWKWARD
    assert page.locator("img").count() == 0
    assert "Success probability 0" in page.locator("#explorer").text_content()


def test_a_notebook_gets_escaped_html():
    html = rb.solve(awkward_model())._repr_html_()
    assert "0.75" in html
    assert "<img" not in html


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("graph", ["policy", "diagram", "temporal"])
def test_names_stay_text_in_graphs(graph, cli):
    awkward_model().save("model.json")
    source = cli("dot", "model.json", "--graph", graph).out
    drawn = subprocess.run(["dot", "-Tsvg"], input=source.encode(), capture_output=True, check=True).stdout
    assert AWKWARD in [element.text for element in ElementTree.fromstring(drawn).iter()]
