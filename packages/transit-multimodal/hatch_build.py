"""Pin the sibling packages to this package's own version when it is built."""

from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class PinSiblings(MetadataHookInterface):
    """Fill in the dependencies from the hook's table in pyproject.toml."""

    def update(self, metadata: dict[str, Any]) -> None:
        """Take the version from an sdist's metadata, or else from the checkout."""
        version = metadata.get("version") or (Path(self.root).parent / "VERSION").read_text()
        pins = [f"{name}=={version.strip()}" for name in self.config["siblings"]]
        metadata["dependencies"] = pins + self.config["dependencies"]
