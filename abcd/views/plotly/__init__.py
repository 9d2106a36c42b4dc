"""One step of a run as a Plotly figure."""
