from lotwise.research.generators.plants import generated_tables, seasonal_line_tables  # noqa: F401
