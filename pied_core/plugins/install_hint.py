"""Write the pip command that installs a missing extra."""

import json
from importlib.metadata import Distribution, PackageNotFoundError, distribution
from pathlib import Path
from urllib.parse import urlparse


def install_command(extra: str | None, package: Distribution | None = None) -> str:
    """Return the pip command that installs a package again, with an extra.

    PIED is not on PyPI, so the command names the folder or URL that the package came from.

    Args:
        extra: The extra to install, or None for the package alone.
        package: The installed package. None means PIED itself.
    """
    suffix = f"[{extra}]" if extra else ""
    try:
        package = package or distribution("pied-core")
    except PackageNotFoundError:
        return f'pip install "PATH-TO-YOUR-CLONE{suffix}"'
    origin = json.loads(package.read_text("direct_url.json") or "null")
    home = Path(str(package.locate_file(""))).resolve()
    if origin is None and (home / "pyproject.toml").is_file():
        # Inside a clone, Python finds the clone's build metadata before the installed record.
        return f'pip install -e "{home}{suffix}"'
    if origin is None:
        name = "PATH-TO-YOUR-CLONE" if package.name == "pied-core" else package.name
        return f'pip install "{name}{suffix}"'
    url = urlparse(origin["url"])
    if "vcs_info" in origin:
        return f'pip install "{package.name}{suffix} @ {origin["vcs_info"]["vcs"]}+{origin["url"]}"'
    if url.scheme != "file":
        return f'pip install "{package.name}{suffix} @ {origin["url"]}"'
    # urllib.request is slow to import, and every command loads this module.
    from urllib.request import url2pathname

    editable = "-e " if origin.get("dir_info", {}).get("editable") else ""
    return f'pip install {editable}"{url2pathname(url.path)}{suffix}"'
