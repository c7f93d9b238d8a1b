"""YAML in which a value means what it does on the command line.

YAML 1.1 takes 010 for eight and 1e3 for text. Here they are ten and a thousand, and under a key
that holds text, such as a site's id, a plain value stays as it was written.
"""

import re
from typing import Any

import yaml

from locant.conf.keys import key_named

_TAG = "tag:yaml.org,2002:"
_ROOTS = ("grid", "hydra.sweeper.params")  # under these, the names of keys begin anew
_PADDED = re.compile(r"[-+]?0[0-9_]+$")
_EXPONENT = re.compile(r"[-+]?([0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)[eE][-+]?[0-9]+$")


class _Loader(yaml.SafeLoader):
    def whole_number(self, node: yaml.ScalarNode) -> int:
        padded = _PADDED.match(node.value)
        return int(node.value.replace("_", "")) if padded else int(self.construct_yaml_int(node))


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True


for _side in (_Loader, _Dumper):
    _side.add_implicit_resolver(f"{_TAG}int", _PADDED, "-+0")
    _side.add_implicit_resolver(f"{_TAG}float", _EXPONENT, "-+.0123456789")
_Loader.add_constructor(f"{_TAG}int", _Loader.whole_number)
_Loader.add_constructor(f"{_TAG}timestamp", _Loader.construct_scalar)


def decoded(content: bytes) -> str:
    """Editors on Windows write a byte-order mark, and PowerShell writes UTF-16."""
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def parsed(text: str) -> Any:
    """Its nodes, whose values are not yet decided; None if it is empty."""
    return yaml.compose(text, _Loader)


def value_of(node: Any, key: str | None) -> Any:
    """`key` is where the node goes in a config: "" for the top, and None if it is all text."""
    return None if node is None else _Loader("").construct_document(_decided(node, key))


def as_yaml(config: Any) -> str:
    options = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True}
    return str(yaml.dump(config, Dumper=_Dumper, **options))


def _decided(node: Any, key: str | None) -> Any:
    """A copy, since one node may stand under several keys."""
    key = "" if key in _ROOTS else key
    if isinstance(node, yaml.MappingNode):
        return yaml.MappingNode(node.tag, _entries(node, key), node.start_mark)
    if isinstance(node, yaml.SequenceNode):
        of_rows = key and key.rpartition(".")[0]  # a list of mappings may have any name
        items = [
            _decided(one, of_rows if isinstance(one, yaml.MappingNode) else key)
            for one in node.value
        ]
        return yaml.SequenceNode(node.tag, items, node.start_mark)
    if node.tag == f"{_TAG}null" or not _holds_text(key, node.value):
        return node
    return yaml.ScalarNode(f"{_TAG}str", node.value)


def _entries(node: yaml.MappingNode, key: str | None) -> list[tuple[Any, Any]]:
    entries, seen = [], set()
    for name, value in node.value:
        word = name.value if isinstance(name, yaml.ScalarNode) else repr(name)
        if word in seen and word != "<<":
            raise ValueError(f"line {name.start_mark.line + 1} sets {word} a second time")
        seen.add(word)
        if key is None:
            entries.append((_decided(name, None), _decided(value, None)))
        else:
            own = key if word == "<<" else f"{key}.{word.lstrip('+')}".removeprefix(".")
            entries.append((name, _decided(value, own)))
    return entries


def _holds_text(key: str | None, word: str) -> bool:
    if key is None:
        return word != "<<"
    row = key_named(key)
    return bool(row and row.is_text and not (bool in row.kinds and word.lower() == "false"))
