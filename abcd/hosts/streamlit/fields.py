"""Fields that keep what was typed: off screen, on another page, and across a restart of the server.

Their keys never change, so a new session takes the values that the browser still holds.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st


@dataclass
class Fields:
    """`first` holds the values that a link gave, by name. Any other field starts at its `usual` value."""

    page: str
    first: dict[str, Any]

    def fill(self, values: Mapping[str, Any]) -> None:
        """Overwrites fields, before they are drawn."""
        st.session_state.update({f"{self.page}-{name}": value for name, value in values.items()})

    def value(self, name: str, usual: Any) -> Any:
        return st.session_state.get(f"{self.page}-{name}", self.first.get(name, usual))

    def _kept(self, name: str) -> dict[str, Any]:
        return {"key": f"{self.page}-{name}", "persist_state": "session"}

    def text(self, label: str, name: str, usual: str = "", **options: Any) -> str:
        return st.text_input(label, self.first.get(name, usual), **self._kept(name), **options) or ""

    def count(self, label: str, name: str, usual: int, low: int, high: int, step: int = 1) -> int:
        return int(st.number_input(label, low, high, self.first.get(name, usual), step, **self._kept(name)))

    def switch(self, label: str, name: str) -> bool:
        return st.toggle(label, self.first.get(name, False), **self._kept(name))

    def menu(
        self, label: str, name: str, choices: Sequence[str], title: Callable[[str], str] = str, **options: Any
    ) -> str:
        """Unless a link says otherwise, it starts at the first of `choices`, or at `usual`."""
        first = self.first.get(name, options.pop("usual", choices[0]))
        return str(st.selectbox(label, choices, choices.index(first), title, **self._kept(name), **options))

    def tabs(self, label: str, name: str, choices: Sequence[str]) -> str:
        first = self.first.get(name, choices[0])
        look: dict[str, Any] = {"format_func": str.title, "label_visibility": "collapsed", "width": "stretch"}
        return str(st.segmented_control(label, choices, default=first, required=True, **look, **self._kept(name)))
