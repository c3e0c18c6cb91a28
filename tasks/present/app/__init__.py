"""`onhand app`: pages rendered on the server. They read the published tables and write records."""
