"""Small inputs with worked answers: (steps, border, input, answer)."""

import pytest

CASES = [
    pytest.param(
        "sobel",
        "replicate",
        [[0, 0, 255, 255], [0, 0, 255, 255], [0, 0, 255, 255]],
        [[0, 255, 255, 0], [0, 255, 255, 0], [0, 255, 255, 0]],
        id="saturation",
    ),
    pytest.param(
        "sobel:raw",
        "replicate",
        [[0, 0, 255, 255], [0, 0, 255, 255]],
        [
            [[0, 0, 0, 0], [0, 765, 1020, 765], [0, 765, 1020, 765], [0, 0, 0, 0]],
            [[0, 0, 0, 0], [0, 765, 1020, 765], [0, 765, 1020, 765], [0, 0, 0, 0]],
        ],
        id="raw-range",
    ),
    pytest.param(
        "sobel:l1",
        "replicate",
        [[10, 20, 30], [10, 20, 30], [10, 20, 30]],
        [[40, 80, 40], [40, 80, 40], [40, 80, 40]],
        id="replicate",
    ),
    pytest.param(
        "sobel:l1",
        "mirror",
        [[10, 20, 30], [10, 20, 30], [10, 20, 30]],
        [[0, 80, 0], [0, 80, 0], [0, 80, 0]],
        id="mirror",
    ),
    pytest.param(
        "sobel:l1",
        "constant",
        [[10, 20, 30], [10, 20, 30], [10, 20, 30]],
        [[100, 140, 140], [80, 80, 80], [100, 140, 140]],
        id="constant",
    ),
    pytest.param(
        "sobel:direction",
        "replicate",
        [[0, 0, 0], [0, 0, 90], [0, 90, 90]],
        [[0, 1, 0], [1, 1, 0], [1, 1, 1]],
        id="diagonals",
    ),
    pytest.param(
        "dilate:x,x,x,x,0,x,x,x,x",
        "replicate",
        [[1, 2, 3], [4, 5, 6], [7, 8, 9]],
        [[1, 2, 3], [4, 5, 6], [7, 8, 9]],
        id="centre-only",
    ),
    pytest.param("dilate:x,x,x,x,0,0,x,x,x", "replicate", [[0, 0, 9, 0, 0]], [[0, 0, 9, 9, 0]], id="reflection"),
    pytest.param(
        "open:x,x,x,x,0,0,x,x,x", "replicate", [[0, 0, 9, 9, 0, 0]], [[0, 0, 9, 9, 0, 0]], id="lopsided-opening"
    ),
    pytest.param("erode:x,x,x,1,1,1,x,x,x", "replicate", [[0, 5, 5, 5]], [[0, 0, 4, 4]], id="floor"),
    pytest.param("dilate:x,x,x,1,1,1,x,x,x", "replicate", [[255, 5, 5, 5]], [[255, 255, 6, 6]], id="ceiling"),
    pytest.param("dilate:x,x,x,50,0,x,x,x,x", "replicate", [[1, 2, 3]], [[52, 53, 3]], id="outside-ignored"),
    pytest.param(
        "dilate:pyramid:2 threshold:0",
        "replicate",
        [[0, 0, 0, 0, 0, 0], [0, 2, 0, 0, 0, 1], [0, 0, 0, 0, 0, 0]],
        [[255, 255, 255, 0, 0, 0], [255, 255, 255, 0, 0, 255], [255, 255, 255, 0, 0, 0]],
        id="skeleton",
    ),
]
