"""What the suites share: a real server, its users, and real git."""

from .git import WorkTree, remote_refs
from .process import eventually, isolated_environment, run
from .server import Server, User

__all__ = ["Server", "User", "WorkTree", "eventually", "isolated_environment", "remote_refs", "run"]
