import pytest

from workspace.colcon import build_package

BUILD = ["Building the package and its messages with colcon"]
LINK = ["Linking the sources with colcon"]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("field_estimation/errors.py", []),
        ("field_estimation/__pycache__/errors.pyc", []),
        ("field_estimation/model/kernels.py", LINK),
        ("config/lake.yaml", LINK),
        ("launch/sim.launch.py", LINK),
        ("msg/Sample.msg", BUILD),
        ("msg/Plan.msg", BUILD),
        ("CMakeLists.txt", BUILD),
    ],
)
def test_a_change_costs_only_the_work_it_needs(env, stages, written, expected):
    build_package(env)
    assert stages.take() == BUILD
    (env.root / written).parent.mkdir(exist_ok=True)
    (env.root / written).write_text("changed")
    build_package(env)
    assert stages.take() == expected


def test_a_deleted_source_leaves_the_install(env, stages):
    build_package(env)
    source, link = env.root / "field_estimation/errors.py", env.install / "errors.py"
    env.install.mkdir()
    link.symlink_to(source)
    source.unlink()
    build_package(env)
    assert not link.is_symlink()


def test_an_interrupted_build_is_redone(env, stages):
    stages.interrupt_at = "Building"
    with pytest.raises(KeyboardInterrupt):
        build_package(env)
    build_package(env)
    assert stages.take() == BUILD + BUILD
