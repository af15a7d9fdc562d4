"""Reading the package's surface from outside, in the form that frozen/ has it."""

import csv
import inspect
import io
import re
import runpy
from contextlib import redirect_stdout, suppress
from pathlib import Path

import yaml

from field_estimation.cli.main import main

HERE = Path(__file__).resolve().parent
ROOT, STORED = HERE.parents[1], HERE / "stored"
MISSION = STORED / "mission.yaml"
LOWER = ("minimum", "exclusiveMinimum", "minItems", "minLength")
UPPER = ("maximum", "exclusiveMaximum", "maxItems", "maxLength")


def read_yaml(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def frozen(name):
    return read_yaml(HERE / "frozen" / f"{name}.yaml")


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_holds(now, then):
    """Every key of `then` is in `now`, with the same value."""
    assert {key: now[key] for key in then if key in now} == then


def arguments(function):
    """Return `name` or `name=default` of each argument. A default that is no literal is `...`."""
    found = {"positional": [], "keyword": []}
    for name, each in inspect.signature(function).parameters.items():
        if name == "self" or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        text = f"{name}/" if each.kind is each.POSITIONAL_ONLY else name
        if each.default is not each.empty:
            literal = isinstance(each.default, str | int | float | tuple | None)
            text += f"={each.default!r}" if literal else "=..."
        found["keyword" if each.kind is each.KEYWORD_ONLY else "positional"].append(text)
    return found


def command(name):
    """Return what a subcommand's --help says that it takes."""
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):
        main([name, "--help"])
    text = re.sub(r"\x1b\[[\d;]*m", "", output.getvalue())
    usage = " ".join(text.partition("\n\n")[0].split()).partition(f" {name} ")[2]
    flags = {}
    for flag, value in re.findall(r"^  (?:-\w[^-\n]*)?(--[\w-]+)(?: (\S+))?", text, re.M):
        flags[flag] = _choices(value) or ("value" if value else "switch")
    needed = re.findall(r"--\S+ \S+|\S+", re.sub(r"\[(?:[^][]|\[[^][]*\])*\]", "", usage))
    return {
        "flags": flags,
        "required": [word.split()[0] for word in needed if word.startswith("--")],
        "positional": [_choices(word) or "value" for word in needed if not word.startswith("--")],
    }


def _choices(word):
    return word.strip("{},").split(",") if word.startswith("{") else None


def message(name):
    """Return a .msg's fields, in order, and its constants."""
    text = (ROOT / "msg" / f"{name}.msg").read_text(encoding="utf-8")
    lines = [" ".join(line.partition("#")[0].split()) for line in text.splitlines()]
    constants = [line for line in lines if re.match(r"\S+ \w+ ?=", line)]
    return {
        "fields": [line for line in lines if line and line not in constants],
        "constants": [re.sub(" ?= ?", "=", line, count=1) for line in constants],
    }


def mission_keys(schema):
    """Return the rules of each dotted key of a schema. `[]` stands for a list's items."""

    def walk(key, rules):
        while "$ref" in rules:
            target = schema
            for part in rules["$ref"].split("/")[1:]:
                target = target[part]
            rules = target | {word: rule for word, rule in rules.items() if word != "$ref"}
        kept = {
            word: rules[word] for word in ("default", "required", *LOWER, *UPPER) if word in rules
        }
        if kind := rules.get("type"):
            kept["type"] = [kind] if isinstance(kind, str) else list(kind)
        if "enum" in rules or "const" in rules:
            kept["enum"] = rules.get("enum") or [rules["const"]]
        yield key or "(top)", kept
        for name, inner in rules.get("properties", {}).items():
            yield from walk(f"{key}.{name}".lstrip("."), inner)
        if "items" in rules:
            yield from walk(f"{key}[]", rules["items"])

    return dict(walk("", schema))


def profile(name):
    return read_yaml(ROOT / "config" / "robots" / f"{name}.yaml")["/**"]["ros__parameters"]


def launch_arguments(name):
    """Return each argument's default, or None if it must be given."""
    description = runpy.run_path(str(ROOT / "launch" / name))["generate_launch_description"]()
    return {
        each.name: None
        if each.default_value is None
        else "".join(part.perform(None) for part in each.default_value)
        for each in description.get_launch_arguments()
    }


def bag_topics(bag):
    listed = read_yaml(bag / "metadata.yaml")["rosbag2_bagfile_information"]
    topics = (each["topic_metadata"] for each in listed["topics_with_message_count"])
    return {topic["name"]: topic["type"] for topic in topics}
