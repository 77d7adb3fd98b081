"""One self-contained HTML page for a result."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files

from riskbound.answers.result import Result
from riskbound.views.explorer import explorer_data
from riskbound.views.sections import Section, answer_sections, overview, policy_sections

_NO_NETWORK = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def fragment(result: Result) -> str:
    """Static HTML that is quick to make, for a notebook."""
    return overview(result) + _joined(answer_sections(result))


def page(result: Result, title: str) -> str:
    """A whole document that loads nothing from the network. A result with a policy gets an explorer for it."""
    sections: list[Section] = []
    scripts = ""
    if policy := result.policy:
        sections.append(("Policy explorer", '<div id="explorer">It needs JavaScript.</div>'))
        sections += policy_sections(policy)
        scripts += f'<script type="application/json" id="policy">{explorer_data(policy)}</script>'
        scripts += f"<script>{_asset('explorer.js')}</script>"
    sections += answer_sections(result)
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">'
        f'<meta name="viewport" content="width=device-width"><title>{escape(title)}</title>'
        f"<style>{_asset('page.css')}</style>"
    )
    body = f"<h1>{escape(title)}</h1>{overview(result)}{_joined(sections)}{scripts}"
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>{body}</body></html>\n'


def _joined(sections: Iterable[Section]) -> str:
    return "".join(f"<h2>{title}</h2>{content}" for title, content in sections)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
