"""The words that mark an item as no longer ordered. Case, accents and spaces are ignored."""

# The values of a status column, grouped by meaning. Any other value is reported to the user.
ITEM_STATUSES = {
    "active": """
        active, enabled, live, current, released, approved, normal, regular, standard, new, in use,
        stocked, on sale, published, sellable, available, phase in, not blocked, unblocked, aktiv,
        freigegeben, neu, lieferbar, nicht gesperrt, activo, activa, vigente, alta, habilitado,
        nuevo, actif, en vente, nouveau, attivo, attiva, in uso, nuovo, actief, nieuw, leverbaar,
        ativo, ativa, novo, em linha
        """,
    "inactive": """
        inactive, not active, deactivated, disabled, discontinued, disc, disco, obsolete, blocked,
        archived, deleted, retired, delisted, deranged, withdrawn, superseded, replaced, stopped,
        dead, end of life, eol, phase out, phased out, phasing out, run out, sell off, sell through,
        do not order, do not reorder, do not use, no longer available, nla, not used,
        blocked for procurement, blocked for purchasing, inaktiv, nicht aktiv, deaktiviert,
        gesperrt, auslauf, auslaufend, auslaufartikel, ausgelaufen, ausgelistet, eingestellt,
        abgekündigt, abverkauf, archiviert, gelöscht, ersetzt, inactivo, inactiva, no activo,
        descatalogado, descontinuado, discontinuado, obsoleto, bloqueado, baja, de baja,
        dado de baja, deshabilitado, archivado, a extinguir, sustituido, inactif, désactivé, arrêté,
        obsolète, bloqué, archivé, supprimé, déréférencé, fin de vie, fin de série, en sommeil,
        remplacé, inattivo, non attivo, disattivato, bloccato, dismesso, fuori produzione,
        fuori catalogo, in esaurimento, ad esaurimento, archiviato, sostituito, inactief,
        niet actief, geblokkeerd, vervallen, uitlopend, uitloop, uit assortiment, gearchiveerd,
        vervangen, inativo, inativa, desativado, fora de linha, arquivado, substituído
        """,
}

ITEM_HEADERS = {
    # Yes or no, where yes means that the item is no longer ordered.
    "inactive": """
        inactive, is inactive, inactive flag, disabled, is disabled, discontinued, is discontinued,
        discontinued flag, obsolete, is obsolete, blocked, is blocked, purchasing blocked,
        purchase blocked, purchase block, purch stopped, stopped, archived, is archived, deleted,
        is deleted, deletion flag, deletion indicator, flagged for deletion, marked for deletion,
        df client level, df at client level, df plant level, df at plant level, lvorm,
        do not order, do not reorder, end of life, eol, phase out, discontinuation indicator,
        inaktiv, deaktiviert, gesperrt, einkauf gesperrt, einkaufssperre, artikelsperre, sperre,
        löschvormerkung, löschkennzeichen, lv mandantenebene, lv werksebene, auslauf,
        auslaufartikel, auslaufkennzeichen, archiviert, inactivo, bloqueado, compras bloqueadas,
        descatalogado, descontinuado, obsoleto, baja, de baja, petición de borrado, archivado,
        inactif, bloqué, achats bloqués, obsolète, en sommeil, mise en sommeil, archivé,
        témoin de suppression, inattivo, bloccato, acquisti bloccati, dismesso, fuori produzione,
        inactief, geblokkeerd, inkoop geblokkeerd, vervallen, uitlopend, inativo, fora de linha
        """,
    "item status": """
        item status, product status, material status, article status, part status, sku status,
        item state, product state, life cycle, lifecycle status, lifecycle state, lifecycle stage,
        lifecycle phase, product lifecycle, product lifecycle state, product lifecycle status,
        purchasing status, x plant matl status, x plant status, cross plant material status,
        plant sp matl status, plant specific material status, mstae, mmsta, artikelstatus,
        materialstatus, produktstatus, teilestatus, werksspez matstatus, werksüb matstatus,
        lebenszyklus, estado del artículo, estado artículo, estado del producto, status material,
        ciclo de vida, statut article, statut de l'article, statut du produit, statut produit,
        cycle de vie, stato articolo, stato prodotto, situação do produto, situação do item,
        status do produto, status do item
        """,
}
