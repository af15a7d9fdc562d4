import pytest

from workspace.peers import peer_python


def test_peers_are_installed_once_apart_and_again_after_a_change_or_interruption(
    env, stages, monkeypatch
):
    def stage(title, commands, *_):
        python = commands[1][0]
        python.parent.mkdir(parents=True)
        python.touch()
        stages(title, commands)

    monkeypatch.setattr("workspace.peers.run_stage", stage)
    requirements = env.root / "tools" / "requirements" / "peers.txt"
    requirements.write_text("gstools==1.6.0")
    python = peer_python(env.root, "peers")
    assert peer_python(env.root, "peers") == python
    assert not python.is_relative_to(env.folder)
    assert stages.take() == ["Installing peers"]

    requirements.write_text("gstools==1.7.0")
    stages.interrupt_at = "peers"
    with pytest.raises(KeyboardInterrupt):
        peer_python(env.root, "peers")
    peer_python(env.root, "peers")
    assert stages.take() == ["Installing peers"] * 2
