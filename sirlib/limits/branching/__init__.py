"""Part II: the threshold, the chance and size of a major outbreak, and vaccination."""
