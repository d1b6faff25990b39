"""The errors that reach a user as a message and an exit status."""

from os import PathLike


class LeubenchError(Exception):
    """Base of the errors whose text is meant for the user."""


class InputError(LeubenchError):
    """Bad usage or unreadable input: exit status 2."""

    def __init__(
        self, cause: str, path: str | PathLike[str] | None = None, place: int | str | None = None
    ) -> None:
        """`place` is a line number, or words such as "sheet Data, row 4"."""
        self.cause = cause
        self.path = path
        self.place = place
        parts = (path, f"line {place}" if isinstance(place, int) else place)
        where = ", ".join(str(part) for part in parts if part is not None)
        super().__init__(f"{where}: {cause}" if where else cause)


class RigError(LeubenchError):
    """The test equipment failed, so there is no verdict on the device: exit status 3."""
