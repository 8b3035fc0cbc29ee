"""From a Plant to a Schedule. Nothing here knows files or data frames."""
