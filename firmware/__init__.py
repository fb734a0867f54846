"""What is loaded into the FPGA. The wire protocol is public; these Python names are not."""

__all__: list[str] = []
