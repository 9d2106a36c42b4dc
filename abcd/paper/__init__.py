"""The paper's figures and tables, recomputed. `python -m abcd.paper` brings the stored results up to date."""
