"""Somebody's own Prefect project, with the same package names as onhand."""

NEW = ["flows.etl", "tasks.extract", "schemas.customers", "warehouse.marts"]
CLASHING = [
    "flows.cli",
    "flows.refresh",
    "flows.server_process",
    "tasks.publish",
    "tasks.ingest.load",
    "schemas.errors",
    "warehouse.store",
]


def write_project(folder, *, packages, modules=(*NEW, *CLASHING)):
    """`packages` says whether its folders have an `__init__.py`."""
    for module in modules:
        path = folder / f"{module.replace('.', '/')}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("OWNER = 'user'\n")
        if packages:
            path.with_name("__init__.py").touch()
