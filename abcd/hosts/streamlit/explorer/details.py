"""What stands beside and below the player of any run: downloads, the result, and the lines that reproduce it."""

from collections.abc import Callable

import streamlit as st

from abcd.hosts.streamlit.runs import Prepared, turn_for
from abcd.runs.minima import result_table
from abcd.trace.csv_export import to_csv
from abcd.trace.format import file
from abcd.trace.record import Record
from abcd.trace.reproduce import python_lines
from abcd.views.show import run_page


def downloads(fetch: Callable[[], Prepared]) -> None:
    def offer(label: str, make: Callable[[Prepared], str | bytes], name: str, kind: str) -> None:
        def made() -> str | bytes:
            run = fetch()
            with turn_for(run):
                return make(run)

        st.download_button(label, made, name, kind, on_click="ignore")

    with st.sidebar.expander("Download"):
        offer("Trace", lambda run: file.to_bytes(run.trace), "run.trace", "application/octet-stream")
        offer("Evaluations as CSV", lambda run: to_csv(run.trace), "evaluations.csv", "text/csv")
        offer("Offline player", lambda run: run_page(run.trace, run.scene), "run.html", "text/html")
        st.caption("The player's Save tab has pictures for slides, and an offline player that opens at this step.")


def outcome(record: Record) -> None:
    with st.expander("Result and minima"):
        st.html(result_table(record))
    with st.expander("Python for this run"):
        st.code(python_lines(record), wrap_lines=True)
