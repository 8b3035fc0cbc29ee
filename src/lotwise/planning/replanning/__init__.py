"""Plans that are made again each period: past the horizon's end, and close to the previous plan."""
