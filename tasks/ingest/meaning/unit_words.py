"""The names of units of measure. Case, accents and spaces are ignored."""

PIECE = "piece"

# The spellings of each unit, keyed by its base measure and its size in that measure.
MEASURES = {
    (PIECE, 1): """
        piece, pieces, pc, pcs, pce, ea, each, unit, units, unit s, un, u, nos, no, nr, item, items,
        single, c62, h87, st, stk, stck, stück, einheit, einheiten, ud, uds, und, unid, unidad,
        unidades, pieza, piezas, pza, unité, unités, pz, pezzo, pezzi, unità, stuk, stuks, unidade,
        peça, peças
        """,
    (PIECE, 2): "pair, pairs, pr, paar, paa, par, pares, paire, paires, paio, paia",
    (PIECE, 12): """
        dozen, dozens, dozen s, doz, dz, dzn, dutzend, dtz, docena, docenas, douzaine, douzaines,
        dozzina, dozzine, dozijn, dúzia, dúzias
        """,
    ("gram", 1): "g, gr, grm, gram, grams, gramm, gramo, gramos, gramme, grammes, grammi, grama",
    ("gram", 1e3): "kg, kgs, kgm, kilo, kilos, kilogram, kilograms, kilogramm, kilogramo, quilo",
    ("gram", 1e6): "t, to, tonne, tonnes, tonnen, tonelada, toneladas, tonnellata",
    ("gram", 453.59237): "lb, lbs, pound, pounds",
    ("millilitre", 1): "ml, millilitre, milliliter",
    ("millilitre", 10): "cl",
    ("millilitre", 1e3): "l, lt, ltr, litre, litres, liter, liters, litro, litros, litri",
    ("millimetre", 1): "mm",
    ("millimetre", 10): "cm",
    ("millimetre", 1e3): "m, mtr, metre, metres, meter, meters, metro, metros, metri",
}

# These hold a number of pieces that their name doesn't give.
PACKS = {
    "box": """
        box, boxes, bx, schachtel, caja, cajas, cj, boîte, boîtes, bte, scatola, scatole, doos,
        caixa, caixas, cx
        """,
    "case": "case, cases, cs, kiste, caisse, caisses, cassa, krat",
    "carton": "carton, cartons, ctn, ct, car, karton, kartons, kar, krt, cartone, cartoni, colis",
    "pack": """
        pack, packs, pk, pkg, pac, pak, packet, packung, paket, paquete, paquet, confezione, conf,
        cf, pacco, pacote, pct
        """,
    "pallet": "pallet, pallets, pal, plt, palette, paletten, palé, palet, bancale, palete",
    "bag": "bag, bags, sack, beutel, bolsa, saco, sac, sacco, zak",
    "roll": "roll, rolls, rol, rolle, rollo, rouleau, rotolo, rolo",
    "set": "set, sets, satz, juego, jeu, jogo",
}

# The header of a quantity that is in the unit in which it was entered.
AS_ENTERED = r"entry|\bune\b|erf|\beme\b|entrada|saisie|\buqs\b|\bacq|registro"
