from lotwise.research.generators.plants import supplier_tables, tight_plant_tables  # noqa: F401
