"""Color differences as readers with and without color blindness see them."""

import numpy as np

# On linear RGB, at full severity: Machado, Oliveira and Fernandes (2009).
VISIONS = {
    "normal": np.eye(3),
    "protanopia": np.array(
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]]
    ),
    "deuteranopia": np.array(
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]]
    ),
    "tritanopia": np.array(
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.147], [0.005, 0.691, 0.304]]
    ),
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def on_white(colors, opacity=1.0):
    """sRGB from 0 to 1."""
    rgb = np.array([list(bytes.fromhex(color[1:])) for color in colors]) / 255
    return 1 - opacity * (1 - rgb)


def seen(rgb, vision):
    """As linear RGB."""
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return np.clip(linear @ VISIONS[vision].T, 0, 1)


def lab(rgb, vision="normal"):
    xyz = seen(rgb, vision) @ TO_XYZ.T / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 216 / 24389, np.cbrt(xyz), xyz * 841 / 108 + 4 / 29).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def differences(first, second, vision):
    """CIE76, of each with each. About 2.3 is just noticeable."""
    return np.linalg.norm(lab(first, vision)[:, None] - lab(second, vision), axis=-1)


def contrast(first, second):
    """WCAG's ratio."""
    one, other = (seen(rgb, "normal") @ TO_XYZ[1] + 0.05 for rgb in (first, second))
    return np.maximum(one / other, other / one)
