"""What a saved result was made with."""

import platform
from importlib.metadata import version


def library_versions() -> dict[str, str]:
    names = ("uavmarket", "mesa", "numpy", "scipy", "pandas", "matplotlib")
    return {name: version(name) for name in names} | {"python": platform.python_version()}
