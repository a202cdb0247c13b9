"""How much speaks for a kind of table."""

from enum import IntEnum


class Grade(IntEnum):
    NONE = 0
    POSSIBLE = 1  # named as a rival, but not chosen
    PLAUSIBLE = 2  # by the shape alone
    LIKELY = 3  # by the values too
    CERTAIN = 4  # by the labels, the header or the writer's own word
