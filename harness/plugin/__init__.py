"""The entry points of pytest and pyOCD. Importing them loads nothing heavy."""
