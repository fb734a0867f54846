"""Our cores beside other people's. Their figures are quoted, as their sources are not part of this project."""

from typing import Any

from .hardware import FILTER_3X3, FILTER_5X5, costs, xilinx_costs
from .pages import Table

# The name, whether it handles borders and stalls; cells, RAMs and MHz on the HX8K; and Mpixel/s a cell.
_SOBELS: Table = [
    ["bxinquan/zynqmp_cam_isp_demo `vip_sobel`", "no", "no", 436, 4, 160, "0.367"],
    ["ryuz/jelly `jelly2_img_sobel_core`", "yes", "clock enable", 631, 4, 203, "0.322"],
    ["ryuz/jelly's Sobel in its AXI-Stream adapter, `jelly2_axi4s_img`", "yes", "yes", 1076, 6, 109, "0.101"],
    ["erendn/sobel-pipeline-fpga `sobel_pipeline`, a pixel in two clocks", "zeroed", "yes", 535, 3, 51, "0.048"],
]
_CANNY = [
    "DOUDIU/Hardware-Implementation-of-the-Canny-Edge-Detection-Algorithm "
    "`canny_edge_detect_top`, with one round of linking",
    "not checked",
    "no",
    2410,
    12,
    72,
    "0.030",
]
# Our core's name, steps and options; then the peer, what differs, and its cells, RAMs and MHz.
_OTHERS: list[tuple[Any, ...]] = [
    (
        "`blobs --depth 1`",
        "blobs",
        {"depth": 1},
        "Topi-ab/linkruncca `LinkRunCCA`, at a84d236",
        "boxes only",
        2009,
        11,
        90,
    ),
    ("`fast:20`", "fast:20", {}, "Lenv12138/FPGA-FAST `FAST_with_NMS`, at e2b3af8", "another score", 3485, 23, 131),
    ("`equalize`", "equalize", {}, "bxinquan/zynqmp_cam_isp_demo `vip_hist_equ`, at cf3c8b8", "", 1856, 5, 81),
    (
        "`resize:400x300`",
        "resize:400x300",
        {},
        "ICscholar/Video-Stream-Scaler `streamScaler`, at 7b9449d",
        "sizes set at run time",
        3543,
        16,
        70,
    ),
    (
        "`filter`, 3×3, `--live`",
        FILTER_3X3,
        {"live": True},
        "ryuz/jelly `jelly2_img_filter2d_core`, at 8bb5aff4",
        "",
        2421,
        4,
        98,
    ),
]
# Our core's name; Vitis Vision's, and its LUTs at 1 lane and at 8.
_VITIS = [
    ("`sobel:l1`", "Sobel 3×3", 616, 1892),
    ("`median`", "Median 3×3", 1197, 6559),
    ("`dilate`", "Dilation 3×3", 392, 1249),
    ("`median:5`", "Median 5×5", 5860, None),
    ("`blur:5`", "Gaussian 5×5, with run-time σ and 27 DSPs", 3544, None),
    ("`blur canny:50:150:0`", "Canny before linking, with its own blur", 2626, 6518),
    ("`blur canny:50:150:16`", "the same, and full linking through a frame buffer", 2626 + 15764, None),
    ("`hsv`", "RGB to HSV, with 8 DSPs", 1274, None),
    ("`fast:20`", "FAST", 3792, None),
    ("`histogram`", "Histogram", 240, None),
    ("`equalize`", "equalizeHist, with 5 DSPs", 1807, None),
    ("`otsu --size 1920x1080`", "Otsu, with 49 DSPs", 3353, None),
    ("`resize:1280x720 --size 1920x1080`", "Bilinear resize, with run-time sizes and 8 DSPs", 1340, None),
    ("`filter`, 3×3, `--live`", "filter2D 3×3, with 9 DSPs", 1161, None),
    ("`filter`, 3×3, `--live --form direct`", "the same", 1161, None),
    ("`filter`, 5×5, `--live`", "filter2D 5×5, with 25 DSPs", 2144, None),
    ("`filter`, 5×5, `--live --form direct`", "the same", 2144, None),
]
# The steps and options of those whose name is more than their steps.
_VITIS_CORES: dict[str, tuple[str, dict[str, Any]]] = {
    "`hsv`": ("hsv", {"channels": 3}),
    "`otsu --size 1920x1080`": ("otsu", {"size": (1920, 1080)}),
    "`resize:1280x720 --size 1920x1080`": ("resize:1280x720", {"size": (1920, 1080)}),
    "`filter`, 3×3, `--live`": (FILTER_3X3, {"live": True}),
    "`filter`, 3×3, `--live --form direct`": (FILTER_3X3, {"live": True, "form": "direct"}),
    "`filter`, 5×5, `--live`": (FILTER_5X5, {"live": True}),
    "`filter`, 5×5, `--live --form direct`": (FILTER_5X5, {"live": True, "form": "direct"}),
}


def open_cores() -> Table:
    ours: dict[str, tuple[str, dict[str, Any]]] = {
        "sobel:l1 --size 640x480 --family ice40": ("sobel:l1", {"size": (640, 480), "family": "ice40"}),
        "sobel:l1 --size 640x480": ("sobel:l1", {"size": (640, 480)}),
        "sobel:l1": ("sobel:l1", {"max_width": 640}),
        "canny:50:150:1": ("canny:50:150:1", {"max_width": 640}),
    }
    *sobels, canny = (
        [f"**ninepix** `{name}`", "yes", "yes", cost.cells, cost.rams, round(cost.mhz), f"{cost.mhz / cost.cells:.3f}"]
        for name, cost in zip(ours, costs([(steps, "hx8k", options) for steps, options in ours.values()]), strict=True)
    )
    ranked = sorted([*sobels, *_SOBELS], key=lambda row: str(row[-1]), reverse=True)
    return [["Core", "Borders", "Backpressure", "HX8K cells", "RAMs", "MHz", "Mpixel/s a cell"], *ranked, canny, _CANNY]


def headline() -> Table:
    """For the README: our Sobel cores and their nearest peers."""
    heading, *rows = open_cores()
    return [heading, *rows[:5]]


def other_cores() -> Table:
    def row(name: str, unlike: str, cells: int, rams: int, mhz: float) -> list[object]:
        return [name, unlike, cells, rams, round(mhz), f"{mhz / cells:.3f}"]

    any_size: dict[str, Any] = {"size": None, "max_width": 640}
    alone: list[tuple[Any, ...]] = [
        ("`filter`, 3×3, `--live --form factored`", FILTER_3X3, {"live": True, "form": "factored"}),
        ("`box:15`, of any size", "box:15", any_size),
        ("`dilate:square:3`, of any size", "dilate:square:3", any_size),
        ("`dilate:square:3 --family ice40`, of any size", "dilate:square:3", any_size | {"family": "ice40"}),
    ]
    ours = costs([(steps, "hx8k", {"size": (640, 480), **options}) for _, steps, options, *_ in _OTHERS + alone])
    table: Table = [["Core", "Unlike ours", "HX8K cells", "RAMs", "MHz", "Mpixel/s a cell"]]
    for (name, _, _, *theirs), cost in zip(_OTHERS + alone, ours, strict=True):
        table += [row(f"**ninepix** {name}", "", cost.cells, cost.rams, cost.mhz), *([row(*theirs)] if theirs else [])]
    return table


def vitis() -> Table:
    def design(name: str, lanes: int) -> tuple[str, dict[str, Any]]:
        steps, options = _VITIS_CORES.get(name, (name.strip("`"), {}))
        return steps, {"lanes": lanes, **options}

    rows = [
        (name, lanes) for name, _, *theirs in _VITIS for lanes, figure in zip((1, 8), theirs, strict=True) if figure
    ]
    ours = {
        row: f"{cost.luts:,}, {cost.dsps} DSPs" if cost.dsps else f"{cost.luts:,}"
        for row, cost in zip(rows, xilinx_costs([design(*row) for row in rows]), strict=True)
    }
    table: Table = [["Vitis Vision's", "Ours", "Vitis, 1 lane", "ninepix", "Vitis, 8 lanes", "ninepix"]]
    for name, theirs, one, eight in _VITIS:
        table.append([theirs, name, one, ours[name, 1], eight or "", ours.get((name, 8), "")])
    return table
