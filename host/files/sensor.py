"""What a raw file says about its sensor."""

from dataclasses import dataclass

from ninepix.golden.pixels import Array


@dataclass(frozen=True)
class Sensor:
    """What a raw file says about the way from its values to a picture.

    Attributes
    ----------
    area
        The rows and the columns that see light, as they are stored. The rest is a masked margin.
    black, white
        The levels of no light, for each site of the area's top left 2×2 and each of its channels; and of full light.
    neutral
        The camera's red, green and blue for a grey object, if the file says so.
    from_xyz
        The matrix from CIE XYZ to those three in daylight, if the file has one.
    unapplied
        What else the file asks for.
    """

    area: tuple[slice, slice]
    black: Array
    white: int
    neutral: Array | None = None
    from_xyz: Array | None = None
    unapplied: tuple[str, ...] = ()
