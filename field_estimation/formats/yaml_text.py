"""YAML as people mean it, within limits that keep a bad file from hanging the reader."""

import re
from collections.abc import Mapping
from typing import Any

import yaml

from field_estimation.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 50_000
MAX_CHARACTERS = 4000  # in one value


class _Loader(yaml.SafeLoader):
    """Reads 1e-3 as a number and 010 as ten, and refuses a key that is given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"'{key.value}' is given twice; remove one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return {str(key): value for key, value in super().construct_mapping(node, deep).items()}


def _integer(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> int:
    return int(node.value) if node.value.lstrip("+-").isdigit() else loader.construct_yaml_int(node)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$"),
    list("-+0123456789."),
)
_Loader.add_constructor("tag:yaml.org,2002:int", _integer)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def parse_yaml(text: str, source: str) -> Any:
    """Return the one document in `text`. `source` names it in errors."""
    try:
        _check_size(text, source)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = " ".join(filter(None, [error.context, error.problem]))
        cure = _cure(text, problem)
        raise InputError(f"{source}{line}: not valid YAML: {problem}. {cure}".strip()) from error
    except yaml.reader.ReaderError as error:
        number = text.count("\n", 0, error.position) + 1
        raise InputError(
            f"{source}, line {number}: not valid YAML: a control character. Delete it."
        ) from error
    except InputError:
        raise
    # PyYAML lets these out when a value does not fit its tag, or an escape names no character.
    except (ValueError, LookupError, AttributeError, TypeError, OverflowError) as error:
        raise InputError(
            f"{source}: not valid YAML: a value cannot be read ({error}). Remove any !!tag, and "
            "put text in single quotes."
        ) from error


def _cure(text: str, problem: str) -> str:
    if "\\t" in problem:
        return "Indent with spaces, not tabs."
    if "double-quoted" in problem:
        return "Put a path that has backslashes in single quotes."
    if "\xa0" in text:
        line = text.count("\n", 0, text.index("\xa0")) + 1
        return f"Line {line} has a no-break space: type a plain one."
    return "" if "twice" in problem else "Check the indentation, colons and brackets up to there."


def _check_size(text: str, source: str) -> None:
    """Count values and levels as aliases would expand them, without expanding any."""
    sizes: dict[str | None, float] = {}
    opened: list[tuple[str | None, float]] = []
    heights: dict[str | None, int] = {}
    deepest = [0]  # the lowest level reached in the document, and in each open collection
    count = 0.0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            deepest.append(len(opened))
            sizes[event.anchor] = float("inf")  # an alias inside its own anchor never ends
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = count - start
            heights[anchor] = deepest[-1] - len(opened)
            deepest[-2:] = [max(deepest[-2:])]
        elif isinstance(event, yaml.AliasEvent):
            deepest[-1] = max(deepest[-1], len(opened) + heights.get(event.anchor, 0))
        elif isinstance(event, yaml.ScalarEvent) and len(event.value) > MAX_CHARACTERS:
            raise InputError(f"{source}: a value has over {MAX_CHARACTERS} characters. Shorten it.")
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if deepest[-1] > MAX_DEPTH or count > MAX_VALUES:
            raise InputError(
                f"{source}: more than {MAX_DEPTH} levels deep, or more than {MAX_VALUES:,} values "
                "with its aliases written out. Simplify it."
            )


def as_yaml(document: Mapping[str, Any]) -> str:
    """Return a mission, or some of its sections, as a mission file has them."""
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, allow_unicode=True)
