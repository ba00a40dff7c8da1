"""The search under maximum lags."""
