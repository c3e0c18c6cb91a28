"""The columns that say which item a row is about, in any kind of input."""

from schemas.inputs.declaration import InputColumn

SKU = InputColumn(
    "sku",
    "code",
    "Item code, as given.",
    """
    sku, sku code, sku id, sku number, sku no, unique id, matnr, material number, material no,
    material code, material id, materialnummer, material nr, default code, internal reference,
    product internal reference, product default code, interne referenz, référence interne,
    referencia interna, stock code, item code, item number, item no, item nr, item num, item id,
    product code, product number, product no, product id, part number, part no, part num, part code,
    part id, article number, article no, article code, article id, artikelnummer, artikel nr,
    art nr, teilenummer, sachnummer, produktnummer, produkt nr, código artículo, código de artículo,
    código del artículo, cod artículo, código producto, código de producto, código del producto,
    cod producto, número de artículo, número de material, code article, code produit,
    référence article, réf article, référence produit, réf produit, numéro d'article, no article,
    material, artikel, artículo, article, product variant, item, product, part, produkt, producto,
    produit, referencia, référence, código, code, réf, ean, gtin, upc, barcode, series id,
    item name, product name
    """,
    required=True,
    telling_word=r"\bsku\b",
)
LOCATION = InputColumn(
    "location",
    "code",
    "Where the item is held. Empty text if the data names no place.",
    """
    location, location code, location id, warehouse, warehouse code, warehouse id, plant, plnt,
    werks, werk, site, site code, site id, store, store code, store id, store number, store no,
    store nbr, branch, depot, dc, whse, standort, lager, filiale, almacén, centro, tienda, sucursal,
    bodega, entrepôt, magasin, ubicación, emplacement, storage location, sloc, lgort, lagerort
    """,
)
