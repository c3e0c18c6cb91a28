"""An item's latest and coming periods, drawn for a terminal."""

from tasks.present.figures import amount
from tasks.present.item_details import ItemDetails
from tasks.present.outlook import BAND, changes
from tasks.present.terminal import text_table

_PAST, _COMING, _WIDTH = 6, 8, 32


def history_and_forecast(details: ItemDetails, period: str) -> str:
    coming = details.outlook.head(_COMING).to_dicts()
    if not coming:
        return ""
    past = details.history(_PAST)[0][0].tolist()
    scale = _WIDTH / max(*past, *(max(row["high"], row["mean"]) for row in coming), 1)
    heading, starts = f"{period.capitalize()} of", details.periods["period_start"][-len(past) :]
    rows = [
        {heading: start, "Units": units, "Band": "", "": "#" * round(units * scale)}
        for start, units in zip(starts, past, strict=True)
    ]
    for row in coming:
        low, mean, high = (round(row[name] * scale) for name in ("low", "mean", "high"))
        marks = "".join(
            "o" if place == mean else "-" if low <= place <= high else " "
            for place in range(_WIDTH + 1)
        )
        causes = ", ".join(f"{name} {change}" for name, change in changes(row).items())
        rows.append(
            {
                heading: row["period_start"],
                "Units": amount(row["mean"]),
                "Band": f"{row['low']:,} to {row['high']:,}",
                "": f"{marks}  {causes}",
            }
        )
    key = f"History (#) and forecast (o), with the band that holds demand about {BAND}"
    return f"{key}\n{text_table(rows)}"
