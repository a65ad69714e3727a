"""The errors that reach users. Each message is one line."""


class PolarscError(Exception):
    """Base of every error that polarsc raises on purpose."""


class InputError(PolarscError, ValueError):
    """A parameter or a file is wrong. The command exits with 2."""


class ToolError(PolarscError):
    """An outside tool is missing or could not do its job. The command exits with 2."""


class CheckError(PolarscError):
    """The hardware disagreed with what was expected of it. The command exits with 1."""
