"""The pictures of a run or a survey: map.png and report.html."""
