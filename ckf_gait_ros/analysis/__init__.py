"""Metrics, summaries and the report."""
