"""Plans made in one pass down the bill of materials, and the limits that they settle."""
