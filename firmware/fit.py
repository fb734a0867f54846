"""What a build of the firmware holds."""

from dataclasses import dataclass, fields

from ninepix.golden.errors import require_choice

from .protocol import DEPTH, DESCRIPTION, FILTERS, decode, encode, size_of


@dataclass(frozen=True)
class Fit:
    """`morphology` and `lookups` count stages. A `max_radius` of 0 leaves skeletons out, and a `tile` of 0 rays."""

    max_width: int = 1024
    morphology: int = 3
    lookups: int = 2
    filters: tuple[str, ...] = FILTERS[1:]
    max_radius: int = 0
    tile: int = 0
    depth: int = DEPTH

    def __post_init__(self) -> None:
        for name in self.filters:
            require_choice("filter", name, FILTERS[1:])

    def describe(self, name: str) -> bytes:
        return encode(
            DESCRIPTION,
            {
                **{field.name: getattr(self, field.name) for field in fields(self)},
                "size": size_of(DESCRIPTION),
                "filters": sum(1 << FILTERS.index(each) for each in self.filters),
                "name": name.encode()[: DESCRIPTION["name"].shape.length],
            },
        )

    @classmethod
    def described(cls, raw: bytes) -> tuple[str, "Fit"]:
        """The inverse of `describe`."""
        description = decode(DESCRIPTION, raw)
        values = {field.name: description[field.name] for field in fields(cls)}
        values["filters"] = tuple(each for bit, each in enumerate(FILTERS) if description.filters >> bit & 1)
        return bytes(iter(description.name)).rstrip(b"\0").decode(errors="replace"), cls(**values)

    def __str__(self) -> str:
        parts = [f"{self.morphology} max-plus"] * bool(self.morphology) + [*self.filters, "threshold", "invert"]
        parts += [f"{self.lookups} look-up"] * bool(self.lookups)
        parts += [f"skeletons to radius {self.max_radius}"] * bool(self.max_radius)
        return ", ".join(parts + [f"rays in a {self.tile}x{self.tile} tile"] * bool(self.tile))
