"""Running Verilog. Nothing here is public: `ninepix.host` is the way in."""

__all__: list[str] = []
