import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from field_estimation.errors import InputError
from field_estimation.formats.yaml_text import parse_yaml


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[1e-3, 1E3, -.5, 2., 010]", [0.001, 1000, -0.5, 2, 10]),
        ("2024-13-45", "2024-13-45"),
        ("{1: a}", {"1": "a"}),
        ("{a: &k {b: 1}, c: {<<: *k, d: 2}}", {"a": {"b": 1}, "c": {"b": 1, "d": 2}}),
    ],
)
def test_values_are_read_as_people_mean_them(text, value):
    assert parse_yaml(text, "m.yaml") == value


ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40)
)
REFUSED = {
    "a: 1\nb: 2\na: 3": "line 3.*'a' is given twice",
    "a:\n\tb: 1": "line 2.*spaces, not tabs",
    "a:\xa01\nb: 2": "Line 1 has a no-break space",
    'file: "C:\\data\\grid.csv"': "single quotes",
    "a: [1, 2\nb: 3": "line 2.*brackets",
    "a: 1\nb: \x07": "line 2.*control character",
    "a: !!python/name:len": "line 1",
    "a: !!bool maybe": "Remove any !!tag",
    "a: !!int [1]": "Remove any !!tag",
    "a: !!float ''": "Remove any !!tag",
    "&a [*a]": "aliases",
    ALIAS_BOMB: "aliases",
    "[" * 50: "levels deep",
    "a: 1" + ":1" * 5000: "characters",
}


@pytest.mark.parametrize(("text", "words"), REFUSED.items(), ids=REFUSED.values())
def test_bad_yaml_is_refused_with_the_cure(text, words):
    with pytest.raises(InputError, match=rf"^m\.yaml.*{words}") as caught:
        parse_yaml(text, "m.yaml")
    assert str(caught.value).count("m.yaml") == 1


TAGS = ["int", "float", "bool", "map", "seq", "set", "omap", "binary", "timestamp", "null"]
TOKENS = [*"[]{},:-?|>'\"\n =~1a", ": ", "&a ", "*a", "<<: ", "0x_", "0b", "._", '"\\UFFFFFFFF"']


@settings(max_examples=300)
@given(st.lists(st.sampled_from(TOKENS + [f"!!{tag} " for tag in TAGS]), max_size=8))
def test_any_text_is_read_or_refused(tokens):
    try:
        parse_yaml("".join(tokens), "m.yaml")
    except InputError as error:
        message = str(error)
    else:
        return
    assert message.startswith("m.yaml")


def test_levels_are_counted_through_aliases():
    def chain(links):
        return "a0: &a0 []\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(links))

    assert str(parse_yaml(chain(18), "chain")["a18"]) == "[" * 19 + "]" * 19
    with pytest.raises(InputError, match="more than 20 levels deep"):
        parse_yaml(chain(19), "chain")
