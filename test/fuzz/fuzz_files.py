"""Fuzz the readers of bags, areas, grids, YAML and the journal. Each must return, or refuse.

pip install atheris
PYTHONPATH=test python test/fuzz/fuzz_files.py kml -max_total_time=60
"""

import json
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["field_estimation"]):
    from field_estimation.errors import InputError
    from field_estimation.formats.areas.read import read_outline
    from field_estimation.formats.bag.survey import read_bag_survey
    from field_estimation.formats.journal import Journal
    from field_estimation.formats.rasters.read import read_raster
    from field_estimation.formats.strict_json import strict_json
    from field_estimation.formats.yaml_text import parse_yaml

from formats import test_bags as bags
from formats import test_outlines as outlines
from simulation.fields import test_grid_field as grids

FOLDER = Path(tempfile.mkdtemp(prefix="fuzz-"))
NAV2 = "image: m.pgm\nresolution: 0.5\norigin: [0, 0, 0]\nnegate: 0\nfree_thresh: 0.2\n"
NAV2 += "occupied_thresh: 0.6\nmode: scale\n"
PGM = b"P5 3 3 255\n" + bytes([255, 255, 0] * 3)
FENCE = {
    "circles": [{"inclusion": False, "circle": {"center": [8, 47], "radius": 5}}],
    "polygons": [{"inclusion": True, "polygon": outlines.SHORE}],
}
CRS = {"properties": {"name": "EPSG:4258"}}
SHAPE = {"type": "MultiPolygon", "coordinates": [[outlines.SHORE]]}


def area(path):
    assert all(part.area > 0 for part in read_outline(path).parts)


def image(path):
    area(outlines.save(FOLDER / "of_image.yaml", NAV2.replace("m.pgm", path.name)))


def grid(path):
    raster = read_raster(str(path))
    assert raster.values.shape == (len(raster.y), len(raster.x))


def bag(path):
    for value in (None, "/odom.twist.twist.linear.x"):
        with suppress(InputError):
            read_bag_survey(path, value)
    survey = read_bag_survey(path, "/air.temperature")
    assert np.isfinite([*survey.points.T, survey.values, survey.times]).all()


def yaml_text(path):
    parse_yaml(path.read_bytes().decode(errors="replace"), "a")


def json_text(path):
    try:
        value = json.loads(path.read_bytes()[:200])  # it writes only the product's shallow values
    except ValueError:
        return
    json.loads(strict_json(value), parse_constant=lambda _: sys.exit("not JSON"))


def journal(path):
    for twin in ("j.json", "j-readings.csv"):
        (FOLDER / twin).write_bytes(path.read_bytes())
    kept = Journal(path, np.zeros(2))
    assert all(np.isfinite([each.t, each.x, each.y]).all() for each in kept.samples())
    assert all(np.isfinite(rows[:, :3]).all() for rows in kept.readings().values())
    assert isinstance(kept.checkpoint(), dict | None)


def recorded(storage):
    kinds = {"odom": bags.odometry("/odom", range(4)), "tf": list(bags.tree())[:10]}
    for name, poses in kinds.items():
        streams = poses, bags.probe(times=(1.5, 2.5))
        if storage == "ROS1":
            yield bags.write_ros1(FOLDER / f"{name}.bag", *streams).read_bytes()
        else:
            folder = bags.write(FOLDER / name, *streams, storage=storage)
            yield next(folder.glob(f"{name}.*")).read_bytes()


def geotiffs():
    yield grids.geotiff(FOLDER / "seed.tif", "EPSG:32632", compress="deflate").read_bytes()


#: The file's name, its reader, and sound files to start from.
TARGETS = {
    "mcap": ("a.mcap", bag, recorded("MCAP")),
    "sqlite": ("a.db3", bag, recorded("SQLITE3")),
    "ros1": ("a.bag", bag, recorded("ROS1")),
    "nav2": ("a.yaml", area, [NAV2]),
    "image": ("a.image", image, [PGM]),
    "plan": ("a.plan", area, [json.dumps({"fileType": "Plan", "geoFence": FENCE})]),
    "geojson": ("a.json", area, [json.dumps({"type": "Feature", "crs": CRS, "geometry": SHAPE})]),
    "wkt": ("a.wkt", area, [f"SRID=4326;{outlines.POND.wkt}"]),
    "kml": ("a.kml", area, [outlines.kml()]),
    "poly": ("a.poly", area, [outlines.OSMOSIS, outlines.lines(outlines.SHORE, "{lat} {lon}")]),
    "shapefile": ("a.shp", area, [outlines.SAME["a.shp"]]),
    "zip": (
        "a.zip",
        area,
        [outlines.SAME["a.kmz"], {"a.shp": outlines.SAME["a.shp"], "a.prj": "x"}],
    ),
    "ascii": ("a.asc", grid, [grids.HEAD + "NODATA_value -1\n1 2\n-1 4\n"]),
    "table": (
        "a.csv",
        grid,
        [f"{axes},z\n0,0,1\n1,0,2\n0,1,-9999\n1,1,4\n" for axes in ("x,y", "lon,lat")],
    ),
    "geotiff": ("a.tif", grid, geotiffs()),
    "yaml": ("a.txt", yaml_text, [NAV2 + "a: &a {b: [1e-3, !!int 010, '2']}\nc: {<<: *a}\n"]),
    "json": ("a.txt", json_text, ['{"a": [NaN, 1e999, {"b": -1}]}']),
    "journal": ("j.csv", journal, ["1,robot_1,2.0,3,4,nan\nrobot_1,2,3,4,5\n", '{"a": 1}']),
}


def main():
    name, read, seeds = TARGETS[sys.argv[1]]
    corpus = FOLDER / "corpus"
    corpus.mkdir()
    outlines.save(FOLDER / "m.pgm", PGM)
    for number, seed in enumerate(seeds):
        outlines.save(corpus / str(number), seed)
    warnings.simplefilter("error", RuntimeWarning)

    def attempt(data):
        with suppress(InputError):
            read(outlines.save(FOLDER / name, data))

    options = ["-timeout=10", f"-artifact_prefix={FOLDER}/"]
    atheris.Setup([sys.argv[0], *options, *sys.argv[2:], str(corpus)], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
