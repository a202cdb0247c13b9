"""Where the predictions hold, and what is said outside that range."""


class RangeWarning(UserWarning):
    """A prediction was asked for outside the range in which it can be trusted."""
