"""Which code page a text that is not UTF-8 is in."""

import re

WESTERN = "cp1252"
_OTHERS = ["cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874"]
_OTHERS += ["cp932", "euc_jp", "gb18030", "cp950", "cp949"]
_WORD = re.compile(rb"(?:[\x80-\xff][\x40-\x7e]?)+")
_SAMPLED = 2_000_000  # bytes


def code_page(content: bytes) -> str:
    """In Latin scripts, letters beyond ASCII stand alone. In the others they make whole words."""
    words = _WORD.findall(content[:_SAMPLED])[:5000]
    high = [sum(byte > 127 for byte in word) for word in words]
    crowded = sum(count for count, word in zip(high, words, strict=True) if _is_dense(count, word))
    if 2 * crowded <= sum(high) or _is_utf8(b" ".join(words[: len(words) // 2 + 1])):
        return WESTERN
    from charset_normalizer import from_bytes

    for match in from_bytes(b" ".join(words), cp_isolation=_OTHERS, threshold=0.5):
        try:
            content.decode(match.encoding)
        except UnicodeDecodeError:
            continue
        return match.encoding
    return WESTERN


def _is_dense(high: int, word: bytes) -> bool:
    return high >= 3 and re.search(rb"[\x80-\xff]{2}", word) is not None


def _is_utf8(content: bytes) -> bool:
    return "\ufffd" not in content.decode("utf-8", "replace")
