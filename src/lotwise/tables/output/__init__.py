"""Frames to files, safely: CSV files and workbooks."""
