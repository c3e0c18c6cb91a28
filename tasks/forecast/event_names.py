"""Whether the name of an event says that the business, or a supplier, is closed.

Taking a sale for a closure would set levels to 0. So a name is a closure only if every word in it
is understood, apart from a reason such as "for Diwali".
"""

import re
from collections.abc import Iterable

from tasks.ingest.header_names import plain_words


def _words(text: str) -> frozenset[str]:
    return frozenset(plain_words(text).split())


_CLOSED = _words("""
    closed closure closures shut shutdown geschlossen schließung betriebsferien betriebsurlaub
    betriebsruhe werksferien ruhetag cerrado cerrada cerrados cerradas cierre fermé fermée fermés
    fermées fermeture chiuso chiusa chiusi chiusura gesloten sluiting bedrijfssluiting fechado
    fechada fechados fechadas encerrado zamknięte nieczynne stängt lukket stengt
    """)
# What may stand beside such a word: the business itself, an occasion, and the words between them.
_OF_OUR_OWN = _words("""
    store stores shop shops branch branches site sites office offices warehouse plant business
    company we are is all our the a on at in of and day days week weekend holiday holidays public
    bank national annual planned temporary temporarily summer winter christmas xmas boxing new year
    years s eve easter good thanksgiving may labour labor refit renovation refurbishment
    maintenance stocktake stocktaking inventory training strike storm snow flood monday tuesday
    wednesday thursday friday saturday sunday sundays down
    laden filiale filialen geschäft markt betrieb lager werk wir haben ist sind alle am an über
    feiertag feiertage weihnachten heiligabend silvester neujahr ostern sommer inventur umbau
    urlaub vorübergehend sonntag
    tienda tiendas sucursal almacén local empresa estamos el la los las de del en festivo feriado
    navidad año nuevo semana santa verano vacaciones inventario reforma obras anual temporal domingo
    magasin magasins boutique entrepôt le les du d l jour férié noël nouvel pâques été estivale
    annuelle exceptionnelle congés inventaire travaux dimanche
    negozio negozi magazzino azienda aziendale il di festivo natale natalizia capodanno pasqua
    ferragosto estiva ferie domenica
    winkel winkels filiaal magazijn wij zijn op met feestdag kerst kerstmis nieuwjaar pasen zomer
    vakantie verbouwing zondag
    loja lojas armazém no na do da natal ano novo páscoa férias balanço sklep butik butiken
    """)
_SALE = _words("""
    sale sales clearance liquidation promotion promo promotions offer offers discount deal deals
    flyer campaign off price must verkauf ausverkauf abverkauf räumungsverkauf schlussverkauf aktion
    angebot angebote rabatt werbung prospekt liquidación rebajas oferta ofertas promoción descuento
    venta campaña folleto soldes vente ventes déstockage remise offre saldi svendita liquidazione
    offerta sconto sconti promozione volantino uitverkoop opruiming actie aanbieding korting
    liquidação promoção saldos desconto wyprzedaż promocja rea udsalg
    """)
_REASON = re.compile(
    r"\b(?:for|due to|because|over|during|until|wegen|für|bis|por|hasta|pour|cause|per|wegens|voor"
    r"|vanwege|para|devido)\b|[:(,;]|\s[-–—]\s",
    re.IGNORECASE,
)


def mentions_closure(name: str | None) -> bool:
    return bool(_words(name or "") & _CLOSED)


def mentions_sale(name: str | None) -> bool:
    return bool(_words(name or "") & _SALE)


def is_closure(name: str | None, subjects: Iterable[str | None] = ()) -> bool:
    """`subjects` are the event's own location, item and category, which its name may repeat.

    >>> [is_closure(name) for name in ("Closed for Diwali", "Competitor closed", "Closure sale")]
    [True, False, False]
    """
    if not mentions_closure(name) or mentions_sale(name):
        return False
    known = _CLOSED | _OF_OUR_OWN | _words(" ".join(filter(None, subjects)))
    for part in _REASON.split(name or ""):
        if not all(word in known or word.isdigit() for word in _words(part)):
            return False
        if mentions_closure(part):
            break
    return True
