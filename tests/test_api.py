"""The examples in the docstrings of the public Python functions."""

import doctest

import pytest

import influence_cli


@pytest.mark.many
@pytest.mark.parametrize("name", sorted(set(influence_cli.__all__) - {"InfluenceError"}))
def test_the_example_in_a_docstring_holds(name):
    example = doctest.DocTestParser().get_doctest(getattr(influence_cli, name).__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed
