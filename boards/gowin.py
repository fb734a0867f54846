"""The Tang Nano 9K on the present open flow. Amaranth 0.5 calls an older nextpnr, which has no block RAM."""

from amaranth_boards.tang_nano_9k import TangNano9kPlatform


class TangNano9k(TangNano9kPlatform):
    @property
    def required_tools(self) -> list[str]:
        return ["yosys", "nextpnr-himbaechel-gowin", "gowin_pack"]

    @property
    def command_templates(self) -> list[str]:
        synthesise, _, pack = super().command_templates
        route = """
            {{invoke_tool("nextpnr-himbaechel-gowin")}} --quiet --log {{name}}.tim
                {{get_override("nextpnr_opts")|options}}
                --device {{platform.part}} --vopt family={{platform._chipdb_device}} --vopt cst={{name}}.cst
                --freq {{platform.default_clk_frequency / 1e6}} --json {{name}}.syn.json --write {{name}}.pnr.json
        """
        return [synthesise, route, pack]
