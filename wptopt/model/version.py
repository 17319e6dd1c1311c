"""The version of the physics. A change that moves results raises it, so that a run never mixes two models' numbers."""

MODEL_VERSION = 2
