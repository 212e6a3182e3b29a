"""The works that a study cites: in the text, in a list, and as BibTeX."""

from dataclasses import dataclass

_IN_TEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_IN_TEX |= {"{": r"\textbraceleft{}", "}": r"\textbraceright{}"}  # BibTeX counts even \{ and \}
_IN_TEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "Ø": r"{\O}"}
_IN_TEX |= {letter: f"\\{letter}" for letter in "&%$#_"}
# For each kind of entry, BibTeX's name for where it appeared.
_WHERE = {"article": "journal", "mastersthesis": "school", "book": "publisher"}


@dataclass(frozen=True)
class Work:
    """`authors` are as "Wessel, P.; Smith, W. H. F.". Whatever is not known is empty."""

    key: str
    authors: str
    year: str
    title: str
    where: str = ""
    volume: str = ""
    pages: str = ""
    doi: str = ""
    kind: str = "article"

    @property
    def mention(self) -> str:
        """Such words as "Smith and Wessel, 1990"."""
        if not self.authors:
            return self.title.partition(":")[0]
        names = [each.partition(",")[0] for each in self.authors.split("; ")]
        return f"{' and '.join(names) if len(names) < 3 else names[0] + ' et al.'}, {self.year}"

    def __str__(self) -> str:
        *first, last = self.authors.split("; ")
        who = f"{', '.join(first)}, & {last}" if first else last
        where = "M.S. thesis, " * (self.kind == "mastersthesis") + self.where
        parts = [
            f"{who} ({self.year})" if self.year else who,
            self.title,
            ", ".join(filter(None, [where, self.volume, self.pages])),
        ]
        text = " ".join(f"{part.rstrip('.')}." for part in parts if part)
        return f"{text} https://doi.org/{self.doi}" if self.doi else text

    def bibtex(self) -> str:
        names = [_tex(x) if "," in x else f"{{{_tex(x)}}}" for x in self.authors.split("; ") if x]
        fields = {
            "author": " and ".join(names),
            "key": "" if names else _tex(self.title),  # by which BibTeX sorts a work of nobody's
            "year": self.year,
            "title": f"{{{_tex(self.title)}}}",  # so that its capitals stay
            _WHERE.get(self.kind, "howpublished"): _tex(self.where),
            "volume": self.volume,
            "pages": self.pages.replace("-", "--"),
            "doi": self.doi,
        }
        lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
        return f"@{self.kind}{{{self.key},\n{lines}}}\n"


class Bibliography:
    """The works that have been cited so far."""

    def __init__(self) -> None:
        self._works: dict[str, Work] = {}

    def __call__(self, *works: Work, lead: str = "") -> str:
        """Note the works, and return such words as "(lead; Smith and Wessel, 1990)"."""
        self.add(*works)
        words = "; ".join(filter(None, [lead, *(each.mention for each in works)]))
        return f"({words})" if words else ""

    def add(self, *works: Work) -> None:
        self._works |= {each.key: each for each in works}

    @property
    def works(self) -> list[Work]:
        return sorted(self._works.values(), key=lambda each: str(each).lower())

    def bibtex(self) -> str:
        return "\n".join(each.bibtex() for each in self.works)


def _tex(text: str) -> str:
    return "".join(_IN_TEX.get(letter, letter) for letter in text)
