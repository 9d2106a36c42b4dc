"""Where the explorer runs: in Streamlit, in a browser's worker, or on the user's own function."""
