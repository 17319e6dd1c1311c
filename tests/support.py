"""What tests of several areas share."""

import os

import pytest


def require(found, what):
    """Return `found`; without it, skip on a user's machine and fail in CI."""
    if not found:
        if os.environ.get("CI"):
            pytest.fail(f"{what} is missing, and CI must run this test")
        pytest.skip(f"needs {what}")
    return found
