"""The user's cache folder, for compiled code and downloads."""

import os
import sys
from pathlib import Path


def cache_root() -> Path:
    default = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or default
    return Path(os.path.expanduser(os.environ.get("LOCANT_CACHE") or os.path.join(base, "locant")))
