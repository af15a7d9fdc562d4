"""The parts of report.html: its words, the data of its maps and charts, and its templates."""
