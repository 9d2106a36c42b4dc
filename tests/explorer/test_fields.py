from urllib.parse import parse_qsl

import pytest

import testfuncs
from abcd.explorer.fields import filled, form_fields, form_text, link_of_form
from abcd.runs.reading import OPENING, read_form
from abcd.solvers.registry import METHODS

FIELDS = form_fields()


def run_of(text):
    return read_form(dict(link_of_form(dict(parse_qsl(form_text(filled(FIELDS, text)))))))


def test_the_form_starts_at_the_opening_run_and_takes_every_function():
    assert run_of("").query == OPENING.query
    for name in testfuncs.names():
        assert run_of(f"function={name}&method=direct-rev").n == testfuncs.get(name).n


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_every_setting_has_a_plain_name_beside_its_symbol_and_its_own_default(method):
    shown = {one.name: one for one, _, _ in filled(FIELDS, f"method={method.name}")}
    for name, rule in method.rules.items():
        assert " " in rule.title
        assert shown[name].label == f"{rule.title} ({name})"
    typed = "".join(f"&{name}={shown[name].placeholder}" for name in method.rules)
    assert run_of(f"function=two-sines&method={method.name}{typed}").changed_settings == {}


def test_abcds_settings_lie_under_the_papers_four_adjustments():
    sections = {one.name: one.section[:2] for one, _, _ in filled(FIELDS, "")}
    grouped = [{name for name in sections if sections[name] == f"{k}."} for k in (1, 2, 3, 4)]
    assert grouped == [{"q", "x0"}, {"m1", "m2", "T1", "eps1"}, {"order1", "order2"}, {"sqp"}]
