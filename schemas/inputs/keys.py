"""The columns that say which item a row is about, in any kind of input."""

from schemas.inputs.declaration import InputColumn

SKU = InputColumn(
    "sku",
    "code",
    "Item code, as given.",
    """
    sku, sku code, sku id, sku number, sku no, sku nr, lineitem sku, line item sku, variant sku,
    product variant sku, seller sku, unique id, matnr, material number, material no, material code,
    material id, materialnummer, material nr, default code, internal reference,
    product internal reference, product default code, interne referenz, référence interne,
    referencia interna, stock code, inventory item code, item code, item number, item no, item nr,
    item num, item id, product code, product number, product no, product id, part number, part no,
    part num, part code, part id, article number, article no, article code, article id,
    artikelnummer, artikel nr, art nr, teilenummer, sachnummer, produktnummer, produkt nr,
    código artículo, código de artículo, código del artículo, cod artículo, código producto,
    código de producto, código del producto, cod producto, número de artículo, número de material,
    code article, code produit, référence article, réf article, référence produit, réf produit,
    numéro d'article, no article, codice articolo, cod articolo, codice prodotto, artikelcode,
    código do produto, código do item, cód produto, nº artículo, nº producto, nr articolo,
    varenummer, varenr, indeks, kod towaru, kod produktu, material, artikel, artículo, article,
    materiale, materiaal, materiał, articolo, artigo, product service, product variant, item,
    product, part, produkt, producto, produit, prodotto, produto, referencia, référence, código,
    code, réf, ean, gtin, upc, barcode, series id, item name, product name, lineitem name
    """,
    required=True,
    keyword_pattern=r"\bsku\b",
    fallback_headers="cod, codice, артикул, номенклатура, товар",
)
LOCATION = InputColumn(
    "location",
    "code",
    "Where the item is held. Empty text if the data names no place.",
    """
    location, location code, location id, warehouse, warehouse code, warehouse id, plant, plnt,
    werks, werk, centro, divisione, ce, vestiging, stabilimento, zakład, site, site code, site id,
    store, store code, store id, store number, store no, store nbr, branch, depot, dc, whse,
    inventory location, standort, lager, filiale, almacén, tienda, sucursal, bodega, entrepôt,
    magasin, magazzino, magazijn, armazém, loja, negozio, magazyn, inventory site, lagerortcode,
    cód almacén, code magasin, cod ubicazione, vestigingscode, ubicación, emplacement,
    storage location, sloc, lgort, lagerort, stor loc, lort, alm, depósito
    """,
)
