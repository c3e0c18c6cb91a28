"""The answer about one item, laid out for a terminal."""

from collections.abc import Iterator
from typing import Any

from onhand.registry import policy_named
from tasks.present.figures import as_asked

_MOST_STATES = 15


def as_text(answer: dict[str, Any]) -> str:
    distribution = answer["distribution"].replace("_", " ")
    policy = policy_named(answer["policy"]).brief.format(**answer)
    return "\n".join(
        [
            f"Demand   {distribution}, mean {answer['mean']:g} and "
            f"variance {answer['variance']:g} a period",
            f"Policy   {policy}, lead time {answer['lead_time']}, "
            + answer["shortage"].replace("-", " "),
            f"Service  CSL {answer['csl']:.2%}, fill rate {answer['fill_rate']:.2%}, "
            f"{answer['expected_on_hand']:,.2f} units on hand on average ({answer['calculation']})",
            *_cost_lines(answer),
            *(_method_lines(answer) if "methods" in answer else ()),
            *(_sq_lines(answer) if "given_order_quantity" in answer else ()),
        ]
    )


def _cost_lines(answer: dict[str, Any]) -> Iterator[str]:
    if "orders_per_period" in answer:
        yield f"Orders   {answer['orders_per_period']:.4g} a period"
    if answer.get("expected_cost") is not None:
        yield f"Cost     {answer['expected_cost']:,.4f} a period ({answer['calculation']})"
    if answer["service_floor"] is not None:
        yield (
            f"Floor    a service of at least {as_asked(answer['service_floor'])}; for the least "
            "cost whatever the service, add --service-floor none"
        )


def _method_lines(answer: dict[str, Any]) -> Iterator[str]:
    yield ""
    at, level = f"At S = {answer['order_up_to']:,}", f"S for {as_asked(answer['target'])}"
    yield f"{'Method':<26} {at:>14} {level:>14} {'Deviation':>10} {'Really gives':>13}"
    for name, row in answer["methods"].items():
        is_approximate = row["calculation"] == "approximate" or (
            answer["calculation"] == "approximate" and name.endswith("lost_sales")
        )
        deviation = f"{row['deviation']:+,}" if row["deviation"] else "0"
        yield (
            f"{name:<26} {answer[name]:>14.2%} {row['order_up_to']:>14,} {deviation:>10} "
            f"{row['true_service']:>13.2%}{'  approximate' if is_approximate else ''}"
        )


def _sq_lines(answer: dict[str, Any]) -> Iterator[str]:
    given, quantity = answer["given_order_quantity"], answer["order_quantity"]
    if given is not None and quantity > given:
        yield (
            f"Note     no reorder point below {given:,} reaches {as_asked(answer['target'])}; "
            f"the smallest order quantity that works is {quantity:,}"
        )
    if "opening_stock" not in answer:
        return
    yield (
        f"Fuzzy    fill rate {answer['fuzzy_fill_rate']:.2%}; iterations "
        f"{answer['fuzzy_iterations']}, widest interval {answer['fuzzy_width']:.4f}, "
        f"tolerance {answer['fuzzy_tolerance']:g}"
    )
    yield ""
    yield f"{'Opening stock':>13} {'Probability':>12} {'Fuzzy':>9}  Interval"
    for state in answer["opening_stock"][:_MOST_STATES]:
        yield (
            f"{state['units']:>13,} {state['probability']:>12.6f} "
            f"{state['fuzzy_probability']:>9.6f}  "
            f"{state['fuzzy_lower']:.6f} to {state['fuzzy_upper']:.6f}"
        )
    if (more := len(answer["opening_stock"]) - _MOST_STATES) > 0:
        yield f"{more:,} more are given by --json."
