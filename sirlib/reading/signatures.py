"""Files that say what they are: the formats that we read, and those that we do not."""

import re
from pathlib import Path

_UNPACK = "unpack it first"
_AS_CSV = "save its edges as CSV"
AS_FRAME = "load it with pandas and pass it to Graph.from_frame"
_IN_GEPHI = "open it in Gephi and export it as GraphML"
_BINARY = {
    rb"PK\x03\x04": (
        f"a zip archive or a workbook; unpack an archive, and for a workbook, {AS_FRAME}, or "
        f"{_AS_CSV}"
    ),
    rb"\xd0\xcf\x11\xe0": f"a workbook; {AS_FRAME}, or {_AS_CSV}",
    rb"BZh[1-9]1AY": "compressed with bzip2; unpack it, or use gzip",
    rb"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    rb"\x1f\x8b": "gzipped twice; unpack it once",
    rb"7z\xbc\xaf|Rar!\x1a": f"a 7z or RAR archive; {_UNPACK}",
    rb".{257}ustar[\0 ]": f"a tar archive; {_UNPACK}",
    rb"PAR1\x15|ARROW1\0": f"a Parquet or Feather table; {AS_FRAME}",
    rb"RD[XA][23]\n|X\n\0\0\0": f"an R data file; load it in R and {_AS_CSV}",
    rb"\$FL[23]@|<stata_dta>": f"an SPSS or Stata table; {AS_FRAME}, or {_AS_CSV}",
    rb"\x93NUMPY": "a numpy array; load it, and write it out with numpy.savetxt",
    rb"MATLAB \d\.\d MAT|\x89HDF": f"a MATLAB or HDF5 file; load it and {_AS_CSV}",
    rb"\x80[\x02-\x05][\x95c}\](]": f"a Python pickle; if you trust it, load it and {_AS_CSV}",
    rb"SQLite format 3\0": f"an SQLite database; for its table of edges, {AS_FRAME}",
    rb"%PDF-\d|\{\\rtf\d": "a PDF or RTF document; copy its table into a plain text file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture; look for the data that it was drawn from",
}
_GAP = r"\s*+(?:[#%].*+\s*+)*+"
_XML = r"\s*+(?:(?:<\?[^>]*+>|<!--(?s:.*?)-->|<!DOCTYPE(?:[^>\[]|\[[^\]]*+\])*+>)\s*+)"
_FORMATS = {
    r"\s*+%%?MatrixMarket": "mtx",
    _GAP + r"(?:/\*.*+\s*+)*+\*(?:Network|Vertices|Partition|Vector)\s": "pajek",
    _XML + r"*+<(?:\w+:)?graphml[\s>/]": "graphml",
    _XML + r"*+<(?:\w+:)?gexf[\s>/]": "gexf",
    rf'{_GAP}(?:(?:(?:Creator|Version)\s(?:\s*+"[^"]*+"|.*+)|\w++\s++"[^"]*+"){_GAP}){{0,20}}+'
    rf"graph{_GAP}\[": "gml",
}
_OTHER_TEXT = {
    r"version https://(?:git-lfs|hawser)\.github\.com/spec/": (
        "a Git LFS pointer, not the data; run `git lfs pull`, or download the raw file"
    ),
    r"\S{0,300}/annex/objects/\S++\s*+\Z": (
        "a git-annex pointer, not the data; run `git annex get` or `datalad get`"
    ),
    r"\s*+[45]\d\d:? (?:Not Found|Forbidden|Unauthorized|Too Many Requests)\s*+\Z": (
        "a web server's error message; download the file again"
    ),
    _XML + r"*+<html|\s*+<!DOCTYPE html": "an HTML page, not the data; download the raw file",
    _XML + r"++<": f"XML, but neither GraphML nor GEXF; export it as one of those, or {_AS_CSV}",
    r"""\s*+(?:\{\s*+(?:["'}]|\w+:)|\[\s*+[\[{])""": (
        f"JSON or a printed array; for a table, {AS_FRAME}, and for a graph, use networkx"
    ),
    r"\s*+(?:\([^()\n,]++,[^()\n]++\),? *+(?:\n|\Z)){2}|\s*+\[,1\]": (
        f"what Python or R prints for a list or a matrix; {_AS_CSV}, with no brackets"
    ),
    r"\s*+dl[\s,]++(?:n[rcm]?[\s=]++\d|format\b)": f"a UCINET DL file; {_IN_GEPHI}",
    r"\s*+\*(?:node (?:data|properties)|tie data)": f"a Netdraw VNA file; {_IN_GEPHI}",
    r"\s*+nodedef>": f"a GUESS GDF file; {_IN_GEPHI}",
    r"\s*+\(tlp\s": f"a Tulip file; {_IN_GEPHI}",
    r'\s*+(?:(?:(?://|#).*+|/\*(?s:.*?)\*/)\s*+)*+(?:strict\s++)?(?:di)?graph\s*+(?:"[^"]*+"|\w*+)'
    r"\s*+\{": "a Graphviz DOT file; convert it with Graphviz's gv2gml",
    _GAP + r"LEDA\.GRAPH": "a LEDA file; convert it with networkx's read_leda and write_graphml",
    r">>(?:graph|sparse)6<<": "a graph6 or sparse6 file; convert it with networkx",
    r"(?:c\b.*+\s*+)*+p \w++ ++\d++ ++\d++ *+\n": (
        "a DIMACS file; keep the lines that start with e or a, without that letter"
    ),
    r"#.*+\n# GMT .*+\n#.*+\n(?:\S++ 0\n)*+\S++ \d++\n\S++ \{": (
        "a multiline adjacency list; convert it with networkx's read_multiline_adjlist and "
        "write_adjlist"
    ),
}
LGL = "an LGL file; convert it with igraph's Read_Lgl and write_graphml"
_OTHER_SUFFIXES = {
    ".tgf": "in Trivial Graph Format; keep only the lines below the #, which are an edge list",
    ".lgl": LGL,
}
NAMES = {
    "mtx": "Matrix Market",
    "pajek": "Pajek",
    "graphml": "GraphML",
    "gexf": "GEXF",
    "gml": "GML",
}


def refuse_binary(data: bytes) -> None:
    for start, kind in _BINARY.items():
        if re.match(start, data, re.DOTALL):
            raise ValueError(f"this is {kind}")


def named_format(text: str) -> str | None:
    """The format that the text announces, or None for a plain table."""
    for start, name in _FORMATS.items():
        if re.match(start, text, re.IGNORECASE):
            return name
    for start, kind in _OTHER_TEXT.items():
        if re.match(start, text, re.IGNORECASE):
            raise ValueError(f"this is {kind}")
    return None


def refuse_suffix(file: Path) -> None:
    """Some formats look like tables, and only their names give them away."""
    if kind := _OTHER_SUFFIXES.get(Path(file.name.lower().removesuffix(".gz")).suffix):
        raise ValueError(f"by its name, this is {kind}")
