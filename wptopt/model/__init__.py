"""The physics: coils, poses, fields, losses, plates and the link, in SI units."""
