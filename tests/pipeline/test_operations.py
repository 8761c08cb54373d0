"""The table of operations agrees with the functions' own ranges, choices and defaults."""

import inspect
import math
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import Pipeline
from skcolorspec._core.steps import make_step, options_of
from skcolorspec._operations import OPERATIONS, Number, OneOf, Switch
from skcolorspec._pipeline.naming import load_function

PHOTO = data.coffee()[::8, ::8]


def _cases():
    for operation in OPERATIONS.values():
        functions = [load_function(path) for path in operation.functions]
        for option in operation.options:
            if operation.alternative and option.keyword == operation.alternative.switch:
                continue
            function = next(each for each in functions if option.keyword in options_of(each))
            yield pytest.param(function, option, id=f"{operation.name}-{option.keyword}")


def takes(function, keyword, value):
    try:
        make_step(function, {keyword: value})
    except (TypeError, ValueError):
        return False
    return True


def check_range(function, keyword, kind):
    def takes_number(number):
        # Beside a usual value, since a colour may not be black.
        return takes(
            function, keyword, [number, *[1] * (len(kind.parts) - 1)] if kind.parts else number
        )

    assert takes_number(kind.low) is not kind.excludes_low
    assert takes_number(kind.low + 1e-9)
    assert not takes_number(kind.low - 1e-6)
    if kind.high == math.inf:
        assert takes_number(1e40)
    else:
        assert takes_number(kind.high)
        assert not takes_number(kind.high * 1.000001)
    for end in kind.slider or ():
        assert takes_number(end)


def check_choices(function, keyword, kind):
    for name in kind.names:
        assert takes(function, keyword, name)
    with pytest.raises(ValueError, match="choose one of") as refusal:
        make_step(function, {keyword: "no such name"})
    listed = re.findall(r"'(\w+)'", str(refusal.value).partition("choose one of")[2])
    assert sorted(listed) == sorted(kind.names)


def check_default(function, option):
    own = options_of(function)[option.keyword]
    if isinstance(option.kind, Switch):
        assert own is (None if option.kind.or_automatic else False)
    elif own is inspect.Parameter.empty:
        assert option.first_value == option.default
    elif option.has_own_default:
        assert own != option.default
    elif own is None and option.default is not None:  # the table spells out what None stands for
        spelled = Pipeline(make_step(function, {option.keyword: option.default}))
        assert_array_equal(spelled(PHOTO), function(PHOTO))
    else:
        assert np.array_equal(own, option.default)


@pytest.mark.parametrize(("function", "option"), list(_cases()))
def test_an_option_is_as_its_function_has_it(function, option):
    if isinstance(option.kind, Number):
        check_range(function, option.keyword, option.kind)
    if isinstance(option.kind, OneOf):
        check_choices(function, option.keyword, option.kind)
    check_default(function, option)
