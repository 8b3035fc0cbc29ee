"""The tables of a plant, checked against each other and laid out as a `Plant`."""

from lotwise.tables.intake.files import input_files
from lotwise.tables.plants.read import plant_from_tables, read_plant

__all__ = ["input_files", "plant_from_tables", "read_plant"]
