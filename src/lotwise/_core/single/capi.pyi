CAPSULE: object
ADDRESSES: dict[str, int]
