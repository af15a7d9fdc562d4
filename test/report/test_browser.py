"""The report's scripts, in a real browser where one is installed."""

import html
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

FLAGS = (
    *("--headless", "--no-sandbox", "--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--virtual-time-budget=20000", "--dump-dom"),
)


@pytest.mark.needs("chromium")
def test_the_slider_play_toggles_and_hover_work(result, page_of, tmp_path):
    path, driver = page_of(result).path, Path(__file__).with_name("drive.js").read_text()
    path.write_text(f"{path.read_text('utf-8')}<script>{driver}</script>", "utf-8")
    command = ["chromium", *FLAGS, f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    browser = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    if 'id="slider"' not in browser.stdout:  # as when it is a snap, with a /tmp of its own
        pytest.skip(f"chromium cannot open {path}")
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", browser.stdout)[1]))

    assert seen["errors"] == []
    assert not seen["brokenCharts"]
    assert seen["opened"] == "Step 5 of 5, 50 s"
    assert seen["slid"] == ["Step 2 of 5, 20 s", True]
    assert seen["playing"] == "Pause"
    assert seen["played"] == ["Step 5 of 5, 50 s", "Play", True]
    assert list(seen["toggles"].values()) == [True] * 6
    assert f"at 50 s: {result.summary['rmse']:.3g}" in seen["chartTip"]
    assert seen["outsideTip"] is None

    x, y, *values = map(float, re.findall(r" (-?\d[\d.e-]*)", seen["mapTip"])[:5])
    final = result.final
    pixel = np.argmin(np.hypot(*(final.grid.points - np.array([x, y])).T))
    expected = [final.truth[pixel], final.map.mean[pixel], final.map.variance[pixel] ** 0.5]
    assert y > 4  # it pointed at the upper half
    assert values == pytest.approx(expected, abs=0.01)
