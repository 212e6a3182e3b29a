"""Showing a result as a table in a notebook."""

from typing import Any, TypeVar

_Result = TypeVar("_Result")


class ShownAsTable:
    """Jupyter shows such a result as pandas would show its `to_pandas()`.

    A class whose `to_pandas` needs an argument overrides `_shown`.
    """

    def _shown(self) -> Any:
        return self.to_pandas()  # type: ignore[attr-defined]

    def _repr_html_(self) -> str | None:
        """pandas escapes the text of the cells, and shows only the ends of a long table."""
        return self._shown()._repr_html_()


class Results(list[_Result], ShownAsTable):
    """A list with a result for each cruise."""

    def to_pandas(self) -> Any:
        """Return the tables of the results, one below another, as a pandas DataFrame."""
        import pandas

        tables = [each.to_pandas() for each in self]  # type: ignore[attr-defined]
        filled = [each for each in tables if len(each)] or tables or [pandas.DataFrame()]
        return pandas.concat(filled, ignore_index=True)
