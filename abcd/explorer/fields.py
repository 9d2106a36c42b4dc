"""The explorer's form, declared once. Streamlit draws it with its widgets, and the static site with its own.

A form's text is a link's, but that a comparison's `run` parameters are spread over several fields.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import parse_qsl

import testfuncs
from abcd.core.limits import EQUALITY_TOL, EVALUATIONS_PER_VARIABLE
from abcd.core.method import Method
from abcd.core.settings import YES
from abcd.runs.contest import SUITES, own_changes, split_entrant, split_settings
from abcd.runs.contest_link import MOST_ENTRANTS, VIEWS
from abcd.runs.numbers import number_text
from abcd.runs.opened import ROLE_PARAMETERS
from abcd.runs.reading import MOST_CHARACTERS, OPENING, UNNAMED, read_problem
from abcd.runs.spec import query_of
from abcd.runs.variables import read_variables
from abcd.solvers.registry import METHODS
from testfuncs.catalogue import dimensions
from testfuncs.handles import HANDLES, Bending

SOURCES = {"catalogue": "From the catalogue", "formula": "A formula", "file": "A trace or a log"}
SETTINGS, COMPARE = "Settings", "Compare"
BENDING = "What bends f"
UNSEEN = "unseen"  # This group is not drawn. It keeps what was chosen elsewhere through a change of the form.
NOBODY = "none"
EXAMPLE_FORMULA = "x^2 + y^2 + 10 sin(x) sin(2y)"
FORMULA_HELP = (
    "Variables are `x, y, z` or `x1, x2, …`. Write `2x`, `x^2`, `|x|`, `sin`, `ln`, `pi`, or `sum(x_i^2)`. "
    "End with `where c = 1.5` to get a slider for c."
)
BOX_HELP = (
    "One pair for every variable, as `-5:5`, or one each, as `-2:2, 0:pi`. Write `log 1e-3:10` for a range of several "
    "decades, and `int 1:8` for whole numbers, also as `log int 1:1024` or `int 0:100 step 5`. Names are allowed: "
    "`rate=log 1e-3:10, k=int 1:8`. Equal ends fix a variable."
)
CONSTRAINTS_HELP = "Such as `x^2 + y^2 <= 4` or `x + y = 1`, with a semicolon between two."
MINIMUM_HELP = "The lowest value that f takes. Errors are then measured from it."
BUDGET_HELP = "The most evaluations of f that the run may use. The app's limit may make the default lower."
LANE_HELP = (
    "Such as `eps=0.01`. A run may also have its own `seed`, `x0`, `function`, `n`, constant of the formula, or "
    "handle, such as `offset=1e6` or `rotate=30`."
)
# A box or a start belongs to one problem, so each problem keeps its own.
PROBLEM = ("source", "function", "n")
MADE_HERE = {"source": ["catalogue", "formula", "python"]}

When = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Field:
    """`name` is its parameter. It is a menu if it has `options`, a switch if it has a value for `on`, and else text.

    It shows while each field in `when` shows one of the values given there. It keeps a separate value for each value
    of the fields in `per`. It lies in the folded `group`, under the heading `section`.
    """

    name: str
    label: str
    when: When = field(default_factory=dict)
    per: tuple[str, ...] = ()
    options: Mapping[str, str] = field(default_factory=dict)
    on: str = ""
    usual: str = ""
    placeholder: str = ""
    help: str = ""
    group: str = ""
    section: str = ""


def _problem() -> Iterator[Field]:
    catalogue, typed = {"source": ["catalogue"]}, {"source": ["formula", "python"]}
    titles = {name: testfuncs.get(name).title for name in testfuncs.names()}
    yield Field("function", "Function", catalogue, options=titles, usual=OPENING.function)
    least = {name: max(2, dimensions(name)[0]) for name in titles if dimensions(name)[1] is None}
    for n in sorted(set(least.values())):
        functions = {"function": [name for name in least if least[name] == n]}
        yield Field("n", "Dimension", functions, per=("function",) if n > 2 else (), usual=str(n), placeholder=str(n))
    yield Field("formula", "Formula", {"source": ["formula"]}, usual=EXAMPLE_FORMULA, help=FORMULA_HELP)
    yield Field("n", "Dimension", typed, per=("source",), placeholder="auto", group=SETTINGS, section="The problem")
    for when, per, group in ((typed, ("source",), ""), (catalogue, PROBLEM, SETTINGS)):
        usual = "the usual one" if group else "-5:5"
        yield Field("bounds", "Box", when, per, placeholder=usual, help=BOX_HELP, group=group, section="The problem")
        yield Field(
            "constraints",
            "Constraints",
            when,
            per,
            placeholder="none",
            help=CONSTRAINTS_HELP,
            group=group,
            section="The problem",
        )
        yield Field("maximize", "Maximise", when, per, on="1", group=group, section="The problem")
    yield Field(
        "f_min", "Its minimum, if known", typed, ("source",), help=MINIMUM_HELP, group=SETTINGS, section="The problem"
    )
    for name, handle in HANDLES.items():
        usual = number_text(getattr(Bending, name))
        yield Field(
            name, name, MADE_HERE, PROBLEM[:2], placeholder=usual, help=handle.help, group=SETTINGS, section=BENDING
        )
    yield Field(
        "well", "well", MADE_HERE, PROBLEM, help="The centre of a well, as `-1, 2`.", group=SETTINGS, section=BENDING
    )
    yield Field("on_error", "Skip points that fail", {"source": ["python"]}, on="skip")


def _settings(method: Method) -> Iterator[Field]:
    when, usual = {"method": [method.name]}, vars(method.settings())
    for name, rule in method.rules.items():
        value = number_text(usual[name])
        yield Field(
            name,
            f"{rule.title} ({name})",
            when,
            per=("method",),
            options={} if rule.kind else {word: word for word in rule.words},
            on="True" if rule.kind is bool else "",
            usual="" if rule.kind else value,
            placeholder=value,
            help=rule.help if rule.kind is bool else f"{rule.help} Give {rule}.",
            group=SETTINGS,
            section=rule.group or method.title,
        )
    of_problem = when | MADE_HERE
    if method.takes_start:
        section = method.rules["q"].group if "q" in method.rules else method.title
        help = "A starting point, as `-1, 2`."
        yield Field("x0", "Start (x0)", of_problem, PROBLEM, help=help, group=SETTINGS, section=section)
    if method.takes_constraints:
        label = "Tolerance of equalities (equality_tol)"
        yield Field("equality_tol", label, of_problem, help=EQUALITY_TOL.help, group=SETTINGS, section=method.title)


def _run() -> Iterator[Field]:
    budget, any_method = f"{EVALUATIONS_PER_VARIABLE:,} for each variable", {"method": list(METHODS)}
    methods = {name: method.title for name, method in METHODS.items()}
    yield Field("method", "Method", MADE_HERE, options=methods, usual=OPENING.method)
    yield Field("method", "Method", {"view": ["suite"]}, options=methods, usual=OPENING.method)
    yield Field("max_evals", "Evaluations", MADE_HERE, placeholder=budget, help=BUDGET_HELP, group=SETTINGS)
    yield Field("seed", "Seed", any_method, usual="0", placeholder="0", group=SETTINGS)
    label = "Stop this near the known minimum"
    yield Field("target", label, MADE_HERE, ("source",), placeholder="do not stop", group=SETTINGS)
    for method in METHODS.values():
        yield from _settings(method)


def _comparison() -> Iterator[Field]:
    """A further rival arrives once the one before it is chosen."""
    chosen = list(METHODS)
    rivals = {NOBODY: NOBODY} | {name: method.title for name, method in METHODS.items()}
    yield Field("rival1", "Compare with", {"source": ["file"]}, ("source",), rivals, usual=NOBODY, group=COMPARE)
    for k in range(1, MOST_ENTRANTS):
        before, label = (f"rival{k - 1}", "and with") if k > 1 else ("method", "Compare with")
        yield Field(f"rival{k}", label, {before: chosen}, options=rivals, usual=NOBODY, group=COMPARE)
        for name, method in METHODS.items():
            example = "".join(f"{setting}=…" for setting in list(method.rules)[:1])
            label = f"Settings of method {k + 1}"
            when, per = {f"rival{k}": [name]}, (f"rival{k}",)
            yield Field(f"settings{k}", label, when, per, placeholder=example, help=LANE_HELP, group=COMPARE)
    label, when = "Changes for method 1 alone", {"method": chosen, "rival1": chosen}
    yield Field("settings0", label, when, placeholder="none", help=LANE_HELP, group=COMPARE)
    suites = {name: title for name, (title, _) in SUITES.items()}
    yield Field("seeds", "Seeds", {"view": ["seeds"]}, usual="7", group=COMPARE)
    yield Field("suite", "Suite", {"view": ["suite"]}, options=suites, usual="jones", group=COMPARE)
    yield Field("per_variable", "Evaluations for each variable", {"view": ["suite"]}, usual="500", group=COMPARE)


def _file() -> Iterator[Field]:
    """What a file's rivals run on, and what was chosen for a log in its table."""
    raced, per = {"source": ["file"], "rival1": list(METHODS)}, ("source",)
    titles = {name: testfuncs.get(name).title for name in testfuncs.names()}
    functions = {NOBODY: "The one that the file names", "formula": SOURCES["formula"]} | titles
    yield Field("function", "Function for the rivals", raced, per, functions, usual=NOBODY, group=COMPARE)
    typed, chosen = raced | {"function": ["formula"]}, raced | {"function": ["formula", *titles]}
    yield Field("formula", "Formula", typed, per, help=FORMULA_HELP, group=COMPARE)
    yield Field("bounds", "Box", chosen, per, placeholder="auto", help=BOX_HELP, group=COMPARE)
    yield Field("constraints", "Constraints", chosen, per, placeholder="none", help=CONSTRAINTS_HELP, group=COMPARE)
    yield Field("max_evals", "Evaluations", raced, per, placeholder="auto", help=BUDGET_HELP, group=COMPARE)
    for name in ("log_bounds", "log_formula", *ROLE_PARAMETERS, "f_min"):
        yield Field(name, name, {"source": ["file"]}, ("source", "upload"), group=UNSEEN)


@cache
def _usual_fields() -> tuple[Field, ...]:
    return (*_problem(), *_run(), *_comparison())


def form_fields(sources: Mapping[str, str] = SOURCES, *own: Field) -> list[Field]:
    """Each comes after those that it depends on. A host may offer other `sources`, with fields of its `own`."""
    views = {"race": "This problem", "seeds": "Several seeds", "suite": "A suite of problems"}
    view = Field("view", "Run on", options=views, usual="race", group=COMPARE)
    source = Field("source", "Problem", {"view": ["race", "seeds"]}, options=sources, usual=next(iter(sources)))
    return [view, source, *_usual_fields(), *own, *_file()]


def shown(fields: Sequence[Field], value_of: Callable[[Field, str], str]) -> list[tuple[Field, str, str]]:
    """Each field that shows, with the place where its value is kept, and that value."""
    values: dict[str, str] = {}
    found = []
    for one in fields:
        if all(values.get(name) in allowed for name, allowed in one.when.items()):
            place = "-".join([one.name, *(values.get(name, "") for name in one.per)])
            value = value_of(one, place).strip()
            values[one.name] = one.usual if one.options and value not in one.options else value
            found.append((one, place, values[one.name]))
    return found


def form_text(found: Sequence[tuple[Field, str, str]]) -> str:
    """An empty formula stays in it, since that is a fault."""
    return query_of({one.name: value for one, _, value in found if value or one.name == "formula"})


def filled(fields: Sequence[Field], text: str) -> list[tuple[Field, str, str]]:
    """The fields that show once the form holds this text."""
    given = dict(parse_qsl(text, keep_blank_values=True))

    def value_of(one: Field, _place: str) -> str:
        value = given.get(one.name, one.usual)[:MOST_CHARACTERS]
        return (one.on if value.lower() in (one.on, *YES) else "") if one.on else value

    return shown(fields, value_of)


def _implies_its_dimension(given: Mapping[str, str]) -> bool:
    """Whether a typed function would have its `n` anyway."""
    with suppress(ValueError):
        if "formula" in given:
            return given["n"] == str(read_problem({name: given[name] for name in given.keys() - {"n"}}).n)
        if given.get("source") == "python":
            return given["n"] == str(max(2, len(read_variables(given.get("bounds", "")))))
    return False


def form_of_link(fields: Sequence[Field], query: str) -> str:
    pairs = parse_qsl(query, keep_blank_values=True)
    given = dict(pairs)
    runs = [text for name, text in pairs if name == "run"][:MOST_ENTRANTS]
    is_file = "upload" in given or given.get("source") == "file"
    if is_file:
        given["function"] = "formula" if "formula" in given else given.get("function", NOBODY)
    for k, text in enumerate(runs, 1 if is_file else 0):
        method, settings = split_entrant(text)
        if k:
            given |= {f"rival{k}": method, f"settings{k}": settings}
        else:
            own = own_changes(text) if len(runs) > 1 else []  # In the form's other fields they would change every run.
            given |= dict(setting.partition("=")[::2] for setting in split_settings(settings) if setting not in own)
            given |= {"method": method, "settings0": " ".join(own)}
    if "n" in given and _implies_its_dimension(given):
        del given["n"]  # So that the dimension follows the next function that is typed.
    named = next((name for name in ("model", "formula") if name in given), "catalogue")
    usual = {"source": "file" if "upload" in given else named, "function": (UNNAMED if given else OPENING).function}
    return form_text(filled(fields, query_of(usual | given)))


def link_of_form(form: Mapping[str, str]) -> list[tuple[str, str]]:
    given = dict(form)
    if given.get("source") in ("catalogue", "formula", "model"):
        del given["source"]
    rivals = [(given.pop(f"rival{k}", NOBODY), given.pop(f"settings{k}", "")) for k in range(1, MOST_ENTRANTS)]
    runs = [f"{name} {settings}" for name, settings in rivals if name != NOBODY]
    view, method = given.pop("view", "race"), METHODS.get(given.get("method", ""))
    if given.get("source") == "file" and runs:
        if given.get("function") in (NOBODY, "formula"):
            del given["function"]
        return [("view", view), *given.items(), *(("run", text) for text in runs)]
    if not method or view not in VIEWS or (view == "race" and not runs):
        return list(given.items())
    settings = [f"{name}={given.pop(name)}" for name in method.rules if name in given]
    first = [given.pop("method"), *settings, given.pop("settings0", "")]
    return [("view", view), *given.items(), *(("run", text) for text in [" ".join(first), *runs])]
