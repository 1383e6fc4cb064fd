"""Real git, which makes the fixtures and judges the answers."""

from .process import run

IDENTITY = ("-c", "user.name=Test", "-c", "user.email=test@example.com")


class WorkTree:
    """A new local repository, on the branch `trunk`."""

    def __init__(self, path):
        self.path = path
        path.mkdir()
        self.git("init", "--initial-branch=trunk")

    def git(self, *arguments):
        return run("git", *IDENTITY, *arguments, cwd=self.path)

    def commit(self, message, files):
        """Writes `files`, a map from path to text, and returns the new commit's id."""
        for name, text in files.items():
            file = self.path / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, encoding="utf-8")
        self.git("add", "--all")
        self.git("commit", "--message", message)
        return self.id_of("HEAD")

    def id_of(self, revision):
        return self.git("rev-parse", revision)

    def push(self, url):
        """Pushes every branch and tag."""
        self.git("push", url, "refs/heads/*:refs/heads/*", "refs/tags/*:refs/tags/*")


def remote_refs(url):
    """What `git ls-remote` says, as a map from ref to id."""
    rows = (line.split("\t") for line in run("git", "ls-remote", url).splitlines())
    return {ref: object_id for object_id, ref in rows}
