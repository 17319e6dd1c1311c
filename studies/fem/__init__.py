"""Finite-element solutions (NGSolve, the bench extra) for coils with plates."""
