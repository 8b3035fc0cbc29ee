"""Files and data frames to a Plant, and a Schedule back to them."""
