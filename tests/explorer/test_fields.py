from urllib.parse import parse_qsl

import pytest

import testfuncs
from abcd.explorer.fields import filled, form_fields, form_of_link, form_text, link_of_form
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


@pytest.mark.parametrize(
    ("link", "n"),
    [
        ("formula=x+y&n=2", None),
        ("formula=x+y&n=3", "3"),
        ("formula=sum(x_i)&n=3&bounds=0:1,0:2,0:3", None),
        ("formula=sum(x_i)&n=3&bounds=0:1", "3"),
        ("formula=sinn(x)&n=2", "2"),
        ("source=python&n=2&bounds=0:1", None),
        ("source=python&n=3&bounds=0:1", "3"),
        ("function=levy&n=2", "2"),
    ],
)
def test_the_dimension_stays_empty_where_a_typed_function_implies_it(link, n):
    fields = form_fields({"catalogue": "", "formula": "", "python": ""})
    assert dict(parse_qsl(form_of_link(fields, link))).get("n") == n
