"""The errors that ninepix reports. Each message names the cause and the remedy."""


class NinepixError(Exception):
    """A job that could not be done."""


class UsageError(NinepixError, ValueError):
    """A wrong call: no job was started."""


class OutOfRange(NinepixError):
    """A job that needs more than the hardware was built for."""


def require_range(name: str, value: int, low: int, high: int) -> None:
    if not (hasattr(value, "__index__") and low <= value <= high):
        raise UsageError(f"{name} must be a whole number from {low} to {high}, not {value}")


def require_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise UsageError(f"unknown {name} {value!r}; choose from {', '.join(map(str, choices))}")
