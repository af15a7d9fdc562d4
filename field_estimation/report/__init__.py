"""The pictures of a run or a survey: map.png and report.html.

run/ and survey/ have the same four files, and say what each report shows: a new chart goes in
their `charts.py`. page/ and `figures.py` draw it.
"""
