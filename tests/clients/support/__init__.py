"""What the suites share: a real server, its users, real git, and a real browser."""

from .browser import Tab, chromium
from .git import WorkTree, remote_refs
from .process import PATIENCE_SECONDS, eventually, isolated_environment, run
from .server import PASSWORD, Server, User
from .site import Site

__all__ = [
    "PASSWORD",
    "PATIENCE_SECONDS",
    "Server",
    "Site",
    "Tab",
    "User",
    "WorkTree",
    "chromium",
    "eventually",
    "isolated_environment",
    "remote_refs",
    "run",
]
