"""Harvest rules, one file each."""
