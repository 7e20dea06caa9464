"""The validated stock, and the steps from its tables to it."""
