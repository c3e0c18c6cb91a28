"""The words that exports use in their cells, in English, Spanish, German and French.

The usual headers of each column are declared with it, in `schemas.inputs`.
"""

YEAR = r"year|yr|jahr|ano|annee|gjahr|(iso|calendar) ?year"
WEEK = r"w|wk|cw|kw|s|sem|week|woche|semana|semaine"

MONTHS = (
    "january enero januar janner janvier",
    "february febrero februar fevrier",
    "march marzo marz maerz mrz mars",
    "april abril avril",
    "may mayo mai",
    "june junio juni juin",
    "july julio juli juillet",
    "august agosto aout",
    "september septiembre setiembre septembre",
    "october octubre oktober octobre",
    "november noviembre novembre",
    "december diciembre dezember decembre",
)

TOTAL = (
    r"(grand |sub-? ?|sous-|overall )?(totals?|totale?s|totaux)( g[eé]n[eé]ral)?|sum|suma|somme"
    r"|(gesamt|zwischen|end)?(summe|ergebnis)|(ins)?gesamt|(overall )?result|resultado|\*+"
)

TRUE = "true t yes y x ja j wahr si sí s verdadero oui o vrai"
FALSE = "false f no n nein falsch falso non faux"
MISSING = ("na", "n/a", "n.a.", "nan", "null", "none", "<na>", "\\n", "nat")
