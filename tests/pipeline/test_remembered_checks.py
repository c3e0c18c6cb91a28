from datetime import datetime

import polars as pl

from schemas.suites import Rule
from tasks.runtime.expectations import failing_rows


def failing(rule, values):
    return dict(failing_rows("test", [rule], pl.DataFrame({"x": values})))[0]


def between(low, high):
    arguments = {"column": "x", "min_value": low, "max_value": high}
    return Rule("", "", "ExpectColumnValuesToBeBetween", arguments)


def test_values_that_passed_earlier_excuse_no_value_beyond_them():
    rule = between(2, 17)
    assert failing(rule, [3, 5]) == failing(rule, [17, 9]) == failing(rule, [4, 16]) == []
    assert failing(rule, [4, 18]) == failing(rule, [4, 1]) == failing(rule, [4, 18]) == [1]
    given = Rule("", "", "ExpectColumnValuesToNotBeNull", {"column": "x"})
    assert failing(given, [1, 9]) == []
    assert failing(given, [2, None, 3]) == [1]


def test_a_date_is_judged_by_itself_in_the_year_of_a_bound():
    rule = between(datetime(2001, 3, 1), datetime(2003, 6, 30))
    assert failing(rule, [datetime(2002, 5, 5)]) == []
    assert failing(rule, [datetime(2001, 3, 1), datetime(2003, 6, 30)]) == []
    assert failing(rule, [datetime(2003, 1, 1), datetime(2003, 7, 1)]) == [1]
