"""Windings in air with uniform current: inductance, coupling, force and field."""
