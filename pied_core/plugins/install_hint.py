"""The command that installs a missing extra. PIED is not on PyPI, so it names the source."""

import json
from importlib.metadata import Distribution, PackageNotFoundError, distribution
from pathlib import Path
from urllib.parse import urlparse


def install_command(extra: str | None, package: Distribution | None = None) -> str:
    """How to install `package` (default: PIED itself) again, from where it came, with `extra`."""
    suffix = f"[{extra}]" if extra else ""
    try:
        package = package or distribution("pied-core")
    except PackageNotFoundError:
        return f'pip install "PATH-TO-YOUR-CLONE{suffix}"'
    origin = json.loads(package.read_text("direct_url.json") or "null")
    home = Path(str(package.locate_file(""))).resolve()
    if origin is None and (home / "pyproject.toml").is_file():
        # Run from inside a clone, its build metadata hides the installed record.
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
