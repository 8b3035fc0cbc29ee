LANES: dict[str, int]
