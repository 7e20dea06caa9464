"""Figures, tables, the HTML report and the results folder."""
