"""The package's warning categories."""


class AssumptionWarning(UserWarning):
    """A default or a stand-in is in use that can mislead a result."""


class CalibrationWarning(UserWarning):
    """A relation is used where its data do not support it."""
