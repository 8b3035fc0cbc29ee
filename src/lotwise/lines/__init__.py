"""Production lines: serial stages, delivery windows and lot streaming."""
