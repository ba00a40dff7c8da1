"""The charts, as Plotly data."""
