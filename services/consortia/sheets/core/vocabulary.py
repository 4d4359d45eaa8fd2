"""The words of a header, each with the concepts that `vocabulary.toml` gives it."""

import functools
import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from importlib import resources
from typing import NamedTuple

_DATA = tomllib.loads(resources.files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
_PLAIN_LETTERS = str.maketrans("łøđ", "lod")
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_HAN = "\u3400-\u9fff"
_TOKEN = re.compile(rf"[{_HAN}]+|[^\W\d_{_HAN}]+|\d+|[%#°$€£¥₹₽]")
_CAMEL_HUMP = re.compile(r"(?<=[a-zà-ÿа-я])(?=[A-ZÀ-ÞА-Я])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_LONGEST_HEADER, _LONGEST_PHRASE, _LONGEST_ENDING = 200, 5, 4
_LINKS = ("", "s", "e", "n", "en", "es", "ung", "ungen")
"""What may follow a word, as its ending or as its link to the next word of a compound."""


class Word(NamedTuple):
    """A word or a phrase of a header. One that is not known has no concepts."""

    text: str
    concepts: frozenset[str] = frozenset()
    head_first: bool = False
    """Whether it is known only in languages that put the head of a phrase first."""


def entries(listed: str) -> list[str]:
    """The items of one of the vocabulary's lists."""
    return [entry.strip() for entry in listed.split(", ") if entry.strip()]


CELLS = {meaning: frozenset(entries(listed)) for meaning, listed in _DATA["cells"].items()}
"""For each meaning, the cells that say it, in lower case."""
CURRENCIES: dict[str, list[str]] = {code: entries(signs) for code, signs in _DATA["currencies"].items()}
MULTIPLES = {word: int(factor) for factor, listed in _DATA["multiples"].items() for word in entries(listed)}
SCALES, PLANS = _DATA["scales"], _DATA["plans"]
WEEKDAYS = {
    name: number
    for listed in _DATA["weekdays"].values()
    for number, names in enumerate(entries(listed), 1)
    for name in names.split("|")
}
"""From 1 for Monday, by names in lower case."""
AVERAGED, GROUPING = frozenset(_DATA["averaged"]), frozenset(_DATA["grouping"])


def unaccented(text: str) -> str:
    """In lower case and without accents, for comparing words as people type them."""
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@functools.lru_cache(maxsize=4096)
def words(header: str) -> tuple[Word, ...]:
    """A header in CamelCase, snake case or plain words, split by longest match from the left."""
    tokens = _TOKEN.findall(unaccented(_CAMEL_HUMP.sub(" ", header[:_LONGEST_HEADER])))
    found: list[Word] = []
    while tokens:
        phrases = ((n, _lexicon().find(tokens[:n])) for n in range(min(_LONGEST_PHRASE, len(tokens)), 0, -1))
        length, word = next(((n, word) for n, word in phrases if word), (1, None))
        found += [word] if word else _lexicon().split(tokens[0])
        del tokens[:length]
    return tuple(found)


def concepts(header: str) -> set[str]:
    """Every concept of every word in a header."""
    return {concept for word in words(header) for concept in word.concepts}


def says(header: str, wanted: str, beside: str = "") -> bool:
    """Whether a header has a word of a `wanted` concept, and otherwise only words of those `beside` it.

    Both are lists of concepts with spaces between them.
    """
    needed = set(wanted.split())
    allowed = needed | {*beside.split(), "filler", "of"}
    found = words(header)
    return any(word.concepts & needed for word in found) and all(word.concepts & allowed for word in found)


class _Lexicon:
    """The entries by their letters alone, so that "lead time" also finds "leadtime"."""

    def __init__(self) -> None:
        concepts: dict[str, set[str]] = defaultdict(set)
        languages: dict[str, set[str]] = defaultdict(set)
        for concept, language, entry in _all_entries():
            for spelling in {entry, entry.translate(_SPELLED_OUT) if language == "de" else entry}:
                key = "".join(_TOKEN.findall(unaccented(spelling))) + "*" * entry.endswith("*")
                concepts[key].add(concept)
                languages[key].add(language)
        head_first, compounding = set(_DATA["head_first"]), set(_DATA["compounding"])
        self._words = {
            key: Word(key, frozenset(concepts[key]), languages[key] <= head_first) for key in concepts
        }
        self._embedded = {key for key in concepts if languages[key] & compounding}

    def find(self, tokens: list[str]) -> Word | None:
        """The entry that these tokens spell together, perhaps with an ending on the last."""
        letters, last = "".join(tokens), len(tokens[-1])
        keys = [letters]
        keys += [letters.removesuffix(s) for s in ("s", "es") if last > len(s) + 2]
        keys += [f"{letters[: len(letters) - cut]}*" for cut in range(min(_LONGEST_ENDING + 1, last - 2))]
        word = next((self._words[key] for key in keys if key in self._words), None)
        return word and word._replace(text=" ".join(tokens))

    def split(self, token: str) -> list[Word]:
        """A compound as its words. Where not all are known, those of a compounding language still count."""
        is_han = re.match(f"[{_HAN}]", token) is not None
        if not is_han and len(token) <= 40 and (parts := self._cover(token)):
            return parts
        found, start, unknown = [], 0, ""
        while start < len(token):
            ends = range(min(len(token), start + 24), start + (0 if is_han else 3), -1)
            end = next((end for end in ends if self._is_embedded(token, start, end, is_han)), 0)
            if end:
                found += [*([Word(unknown)] if unknown else []), self._words[token[start:end]]]
                start, unknown = end, ""
            else:
                start, unknown = start + 1, unknown + token[start]
        return found + ([Word(unknown)] if unknown else [])

    def _is_embedded(self, token: str, start: int, end: int, is_han: bool) -> bool:
        # Short words turn up inside others by chance, as "fout" does in "outofoutput".
        is_likely = is_han or end - start > 5 or end == len(token)
        return is_likely and token[start:end] in self._embedded

    def _cover(self, token: str) -> list[Word]:
        """The known words that spell all of a token, or none."""
        for end in range(len(token), 1 if token in ("id", "nr") else 2, -1):
            word = self._words.get(token[:end]) or self._words.get(f"{token[:end]}*")
            if word is None or (end == 3 < len(token) and token[:end] not in self._embedded):
                continue
            for link in (link for link in _LINKS if token.startswith(link, end)):
                rest = token[end + len(link) :]
                if not rest:
                    return [word._replace(text=token)]
                if others := self._cover(rest):
                    return [word._replace(text=token[:end]), *others]
        return []


def _all_entries() -> Iterator[tuple[str, str, str]]:
    """Each entry with its concept and its language."""
    for concept, by_language in _DATA["words"].items():
        for language, listed in by_language.items():
            yield from ((concept, language, entry) for entry in entries(listed))
    for code, signs in CURRENCIES.items():
        yield from (("money", "en", sign) for sign in (code, *signs, "$", "¥"))


_lexicon = functools.cache(_Lexicon)
