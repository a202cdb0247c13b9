"""What the names in a header suggest."""

import re
from collections import defaultdict
from itertools import combinations

_END_NAMES = (
    "source/target source/destination source/dest src/dst src/dest src/trg src/tgt from/to "
    "ego/alter sender/receiver sender/recipient origin/destination tail/head caller/callee "
    "infector/infectee case/contact person/contact i/j u/v a/b buyer/seller donor/recipient "
    "winner/loser"
)
_ENDS = [pair.split("/") for pair in _END_NAMES.split()]
_VERTEX = (
    "ids?|name|node|vertex|person|people|user|actor|individual|ind|participant|respondent|student|"
    "pupil|patient|subject|member|employee|author|animal|ego|who|label"
)
_NOMINEE = "friends?|nominations?|nominees?|noms?|choices?|alters?|neighbou?rs?|contacts?|peers?"
_ROLE = (
    "whom|with|partner|parent|child|follower|followee|following|nominator|manager|coauthor|first|"
    "second|left|right|start|end|von|nach|quelle|ziel|origen|destino|nodo|sources?|targets?"
)
_MEASURE = (
    "t|w|ts|index|type|label|notes?|count|value|(?:time|date|day|weight|duration).*|"
    "dist|distance.*|rssi|minutes|seconds|hours|year|wave|strength|freq|frequency|tie"
)
_ATTRIBUTE = (
    "age|sex|gender|class|grade|group|role|status|ward|team|school|household|department|community|"
    "cluster|degree|race|height|score|lat|latitude|lon|long|longitude"
)
_RELATION = "friends?|friendship|knows|met|contacts?"
# In order of how surely they say whether a pair is joined.
_TIES = [
    f"ties?|tied|edges?|links?|linked|connected|connections?|adjacent|adj|present|{_RELATION}",
    "weights?|w|wt|wgt|strength|gewicht|poids|peso",
    "n|counts?|freq|frequency|values?|interactions?",
]
_FILLERS = "is|has|are|total"
_NO_TIE = (
    "t|ts|(?:time|date|day|dist).*|year|wave|onset|terminus|start|end|lag|rssi|index|id|type|kind|"
    "label|notes?"
)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _is(kinds: str, name: str) -> bool:
    return re.fullmatch(f"(?:{kinds})(?:id|name|no|nr|number)?", _plain(name)) is not None


def is_vertex(name: str) -> bool:
    return _is(_VERTEX, name)


def is_nominee(name: str) -> bool:
    return _is(f"(?:best|close)?(?:{_NOMINEE})", name)


def is_role(name: str) -> bool:
    """Whether an edge list might head an end with this."""
    return _is(f"{_VERTEX}|{_NOMINEE}|{_ROLE}", name)


def is_measure(name: str) -> bool:
    return re.fullmatch(f"(?:{_MEASURE})?", name.lower()) is not None


def is_attribute(name: str) -> bool:
    return _is(_ATTRIBUTE, _stem(name))


def is_no_tie(name: str) -> bool:
    """Whether a 0 under this name is a time, a distance or a category."""
    return is_attribute(name) or re.fullmatch(_NO_TIE, name.lower()) is not None


def is_relation(name: str) -> bool:
    """Whether this names one kind of tie, which may stand beside others."""
    return re.search(_RELATION, name.lower()) is not None


def _stem(name: str) -> str:
    """A name without the number or letter that places it in a series."""
    return _plain(re.sub(r"\d+|[_ .][a-zA-Z]$", "", name))


def tie_rank(name: str) -> int | None:
    """0 for a name such as tie, 1 for weight, 2 for count, and None for any other."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|\(.*\)", " ", name).lower())
    words = [word for word in words if not re.fullmatch(_FILLERS, word)]
    ranks = [[r for r, kinds in enumerate(_TIES) if re.fullmatch(kinds, word)] for word in words]
    return max(ranks)[0] if ranks and all(ranks) else None


def end_pairs(header: list[str]) -> list[tuple[int, int]]:
    """The columns with names such as source and target, or person_1 and person_2, best first."""
    names = [_plain(name) for name in header[:50]]
    stems = [re.sub(r"(?<=.)(?:node|vertex|person|user)?(?:id|name)?$", "", name) for name in names]
    pairs = [
        (candidates.index(one), candidates.index(other))
        for candidates in (names, stems)
        for one, other in _ENDS
        if candidates.count(one) == candidates.count(other) == 1
    ]
    twins = [
        (i, j)
        for (i, one), (j, other) in combinations(enumerate(names), 2)
        if one[:-1] == other[:-1] and one[-1:] + other[-1:] in ("12", "ij", "uv", "ab")
        if not is_measure(one[:-1]) and (one[-1].isdigit() or len(one) > 2)
        if not one[-2].isdigit()
        if not {one[:-1] + "3", one[:-1] + "c"} & set(names)  # a longer series: V1, V2, V3
        if len(names) == 2 or not is_attribute(one[:-1])
    ]
    if len(twins) > 1:
        twins = [(i, j) for i, j in twins if is_vertex(names[i][:-1])]
    return list(dict.fromkeys(pairs + twins[: len(twins) == 1]))


def are_ends(one: str, other: str) -> bool:
    """Whether one of the `end_pairs` leaves no doubt. Not so price1 and price2, nor a and b."""
    return is_role(one[:-1]) if one[:-1] == other[:-1] and one[:-1] else one.lower() != "a"


def is_header(cells: list[str]) -> bool:
    """Whether the names alone show that these cells are no labels."""
    if any(are_ends(cells[i], cells[j]) for i, j in end_pairs(cells)):
        return True
    return sum(is_role(_stem(cell)) for cell in cells[:50]) > 1


def series(header: list[str]) -> dict[str, list[int]]:
    """The columns of each numbered series, such as friend1, friend2 and friend3, by its stem."""
    found = defaultdict(list)
    for place, name in enumerate(header[:2000]):
        if (stem := _stem(name)) and stem != _plain(name):
            found[stem].append(place)
    return {stem: places for stem, places in found.items() if len(places) > 1}
