"""The words that exports use in their cells, in several languages.

The usual headers of each column are declared with it, in `schemas.inputs`.
"""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def load(name: str) -> dict[str, Any]:
    """One of the data files in `words/`."""
    return tomllib.loads((files("tasks.ingest") / "words" / f"{name}.toml").read_text("utf-8"))


def pattern(name: str) -> str:
    """A regular expression from `words/patterns.toml`."""
    parts = load("patterns")[name]
    return parts if isinstance(parts, str) else "|".join(parts)


YEAR = r"year|yr|jahr|ano|annee|anno|jaar|rok|gjahr|(iso|calendar|kalender)(year|jahr)"
WEEK = r"w|wk|cw|kw|s|sem|week|woche|semana|semaine|settimana"
PERIOD = r"p|t|per|period|periode|periodo"

# Each of these patterns matches one lower-case word of a header. UNITS and DEMAND are matched with
# their accents, and the others without.
UNITS = r"qty|quantity|units|pcs|menge|stück|cantidad|unidades|uds|quantité|qté|quantità|aantal"
DEMAND = r"demand|sales|sold|actuals?|usage|absatz|verbrauch|ist|ventas|real|ventes|réel|vendite"
MONEY = (
    r"price|cost|amount|amt|value|revenue|turnover|total|balance|tax|vat|discount|margin|rate|eur"
    r"|usd|gbp|\w*(preis|betrag|wert|umsatz)|saldo|precio|importe|valor|prix|montant|solde|prezzo"
    r"|importo|preco|prijs|bedrag"
)
IDENTIFIER = r"id|no|num|number|code|ref|key|\w*(nr|nummer)|numero|codigo|codice|cle"
ORDER = (
    r"order|invoice|document|doc|transaction|receipt|ticket|voucher|num|(beleg|auftrag|rechnung)\w*"
    r"|bon|folio|pedido|factura|documento|commande|facture|ordine|fattura|scontrino"
)
NOT_AN_ITEM = (
    r"type|memo|notes?|comments?|remarks?|description|name|customer|client|class|rep|status|time"
    r"|weekday|holiday|u ?m|uom|unit|art|typ|kunde|text|bemerkung|beschreibung|wochentag|einheit"
    r"|tipo|cliente|nombre|nota|descripcion|hora|nom|libelle|heure"
)

MONTHS = (
    "january enero januar janner janvier gennaio janeiro januari",
    "february febrero februar fevrier febbraio fevereiro februari",
    "march marzo marz maerz mrz mars marco maart mrt",
    "april abril avril aprile",
    "may mayo mai maggio maio mei",
    "june junio juni juin giugno junho",
    "july julio juli juillet luglio julho",
    "august agosto aout augustus",
    "september septiembre setiembre septembre settembre setembro",
    "october octubre oktober octobre ottobre outubro",
    "november noviembre novembre novembro",
    "december diciembre dezember decembre dicembre dezembro",
)

TOTAL = (
    r"(grand |sub-? ?|sous-|overall )?(totals?|totale?s|totaux|totaal)( g[eé]n[eé]ral)?|sum|suma"
    r"|somme|(gesamt|zwischen|end)?(summe|ergebnis)|(ins)?gesamt|(overall )?result|resultado|\*+"
)

# Headers that name a field only if certain other headers are present. Each entry is the field, a
# pattern for the header, and a pattern for those other headers.
CONTEXT_DEPENDENT = (
    # In French, SAP's plant is a Division. In English, that is a line of products.
    ("location", "division", r"\b(qte|quantite|magasin|date (de )?c(om)?pt\w*|utilisation)\b"),
    # Business Central's item, where another system would have the row's number.
    (
        "sku",
        "no|nr|n",
        r"unit of measure code|base unit of measure|on purch order|sell to customer|einheitencode"
        r"|menge in bestellung|cod unidad medida|unidad medida base|code unite|unite de base",
    ),
    ("sku", "name", r"display name"),  # NetSuite
    ("made_on", "forecast date", r"target (date|period|week|month)|forecast (period|week|month)"),
    ("backorders", "on order", r"ordered in total"),  # Dynamics 365: customers' orders
    ("reserved", "bestatigt", r"auf lager .*bestellt"),  # SAP Business One
)
# Words that only say that a column is a quantity, as in "Qty in stock".
QUANTITY = r"qty|quantity|units|menge|cant(idad)?|quanti(te|ta|dade)|qte|q ?ta|aantal|qtde?"
CURRENCY = r"[$€£¥₹]|\b(USD|EUR|GBP|CHF|BRL|MXN|CAD|AUD|INR)\b"
# In a header, as in "Stock (days)", these show that its numbers don't count units.
NOT_UNITS = (
    rf"(?i){CURRENCY}|%|\b(pct|percent)$|[(\[](in )?(value|wert|valor|valeur|days|weeks|months"
    r"|tagen?|wochen|monaten?|d[ií]as|semanas|meses|jours|semaines|giorni|dagen|weken)[)\]]"
)
# Matches a header or a cell, as `plain_words` gives it, that says "out of stock".
OUT_OF_STOCK = (
    r"(is )?(out ?of ?stock|stock ?outs?|oos|sold ?out|not in stock|unavailable|not available)"
    r"|nicht (auf lager|verfugbar|lieferbar)|ausverkauft|(en )?rupture( de stock)?"
    r"|agotado|sin stock|esaurito|uitverkocht|esgotado"
)
IN_STOCK = r"in ?stock|available|auf lager|verfugbar|lieferbar|(en|con) stock|disponible"
PAGE = r"(page|seite|p[aá]gina|pag)\b\.?:? ?\d"

TRUE = "true t yes y x ja j wahr si sí s verdadero oui o vrai sì vero sim verdadeiro waar"
FALSE = "false f no n nein falsch falso non faux não nao nee onwaar"
MISSING = ("na", "n/a", "n.a.", "nan", "null", "none", "<na>", "\\n", "nat")
