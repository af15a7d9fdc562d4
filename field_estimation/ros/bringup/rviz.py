"""RViz's configuration, fitted to a mission. RViz cannot frame what it is shown by itself."""

from pathlib import Path

import yaml

from field_estimation.mission.mission import Mission

#: The pixels of the window's view that the area may fill, across and down.
_VIEW = (850, 680)


def fitted_view(template: Path, mission: Mission) -> str:
    """Return the configuration in `template`, with its camera over the whole of the area."""
    config, area = yaml.safe_load(template.read_text(encoding="utf-8")), mission.area
    x, y = (area.low + area.size / 2).tolist()
    scale = float((_VIEW / area.size).min())
    config["Visualization Manager"]["Views"]["Current"] |= {"X": x, "Y": y, "Scale": scale}
    return yaml.safe_dump(config, sort_keys=False)
