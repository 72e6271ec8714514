"""Joins a project, a firmware and a board, and makes runs. It imports no pytest."""
