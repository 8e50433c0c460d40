"""Every public name has a docstring to learn from, and its examples run."""

import doctest
import inspect

import pytest

import discsyn

PUBLIC = {name: getattr(discsyn, name) for name in discsyn.__all__}
TABLES = [name for name, value in PUBLIC.items() if isinstance(value, dict)]
DOCUMENTED = {name: value for name, value in PUBLIC.items() if name not in TABLES}
SLOW = ("check_claims", "fit", "fit_classics")
EXAMPLES = [
    pytest.param(name, marks=pytest.mark.slow) if name in SLOW else name for name in DOCUMENTED
]


@pytest.mark.parametrize("name", [*EXAMPLES, "discsyn"])
def test_the_examples_run(name):
    text = DOCUMENTED.get(name, discsyn).__doc__
    test = doctest.DocTestParser().get_doctest(text, dict(PUBLIC), name, None, None)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed


@pytest.mark.parametrize("name", [n for n, value in PUBLIC.items() if inspect.isfunction(value)])
def test_a_function_names_each_parameter_and_its_result(name):
    described, returns, _ = inspect.getdoc(PUBLIC[name]).partition("Returns\n---")
    entries = [line.split(" : ")[0] for line in described.splitlines() if line[:1].strip()]
    named = {word.strip("*") for entry in entries for word in entry.split(", ")}
    assert returns
    assert set(inspect.signature(PUBLIC[name]).parameters) <= named


def test_the_package_describes_its_tables():
    assert all(f"\n{name}\n    " in discsyn.__doc__ for name in TABLES)
