import pytest


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Save text, bytes, or a dict of columns."""
    folder = tmp_path_factory.mktemp("surveys")

    def save(content, name="survey.csv"):
        if isinstance(content, dict):
            rows = [content, *zip(*content.values(), strict=True)]
            content = "".join(",".join(map(str, row)) + "\n" for row in rows)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    return save
