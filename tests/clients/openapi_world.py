"""Real things for generated requests to name, since random names only ever meet 404."""

import itertools
import re

# The names of fields that could make the server dial out.
ADDRESS = re.compile(r"addr|url|uri", re.IGNORECASE)
# How often a real value takes the place of a generated one.
REAL_SHARE = 0.8


class World:
    """Alice's repository, which has all that a route can ask about, and what surrounds it."""

    def __init__(self, alice, bob, project, upstream, receiver):
        self._alice = alice
        self._alice_id = alice.request("GET", "/api/v1/user")["id"]
        self._upstream = upstream
        self._receiver = receiver
        self._project = project
        self._webhook = {}
        self._names = (f"repo-{number}" for number in itertools.count())
        self._blob = project.id_of("trunk:README.md")
        self._tree = project.id_of("trunk:src")
        bob.publish("source", project)
        self._mirror = next(self._names)
        mirror = {"clone_addr": upstream, "repo_name": self._mirror, "mirror": True}
        alice.request("POST", "/api/v1/repos/migrate", mirror)
        self.renew()

    def renew(self):
        """Replaces the repository, which requests may have changed or deleted."""
        self._repo = next(self._names)
        path = f"alice/{self._repo}"
        self._alice.request("POST", "/api/v1/repos/bob/source/forks", {"name": self._repo})
        self._alice.request("PATCH", f"/api/v1/repos/{path}", {"is_template": True})
        self._alice.request("PUT", f"/api/v1/repos/{path}/collaborators/bob")
        self._alice.request("PUT", f"/api/v1/user/starred/{path}")

    def good_case(self, operation):
        """A request that the operation must accept from Alice."""
        if "/webhooks/" in operation.path:
            self._subscribe(operation)
        path = {name: values[0] for name, values in self._path_values(operation).items()}
        parts = {"path_parameters": {p.name: path[p.name] for p in operation.path_parameters}}
        if operation.body:
            fields = self._field_values(operation)
            required = body_schema(operation).get("required", [])
            parts["body"] = {name: fields[name][0] for name in required}
            if operation.path.endswith("/forks"):
                parts["body"]["name"] = next(self._names)
        return operation.Case(**parts)

    def _subscribe(self, operation):
        """Replaces the webhook with a new one of the operation's kind, which has a delivery."""
        of_user = operation.path.startswith("/api/user/")
        hooks = "/api/user/webhooks" if of_user else f"/api/repos/{self._repo}/webhooks"
        for old in self._alice.request("GET", hooks)["results"]:
            self._alice.request("DELETE", f"{hooks}/{old['id']}")
        body = {"url": self._receiver, "events": events_of(operation)}
        hook = self._alice.request("POST", hooks, body)["id"]
        name = next(self._names)
        if of_user:
            self._alice.request("POST", "/api/repos", {"name": name})
        else:
            self._project.git("push", self._alice.remote(f"alice/{self._repo}"), f"trunk:{name}")
        (delivery,) = self._alice.request("GET", f"{hooks}/{hook}/deliveries")["results"]
        self._webhook = {"id": [str(hook)], "uuid": [delivery["id"]]}

    def aim(self, case, random):
        """Puts real values in place of most of the generated ones that name something."""
        fields = self._field_values(case.operation)
        path = self._path_values(case.operation)
        for part, real in ((case.path_parameters, path), (case.query, fields), (case.body, fields)):
            for name, values in real.items():
                if isinstance(part, dict) and name in part and random.random() < REAL_SHARE:
                    part[name] = random.choice(values)

    def confine(self, case):
        """Leaves the server no generated address to dial."""
        names = body_schema(case.operation).get("properties", {})
        if any(map(ADDRESS.search, names)) and not isinstance(case.body, dict):
            case.body = {}
        self._overwrite_addresses([case.body, case.query])

    def _overwrite_addresses(self, value):
        if isinstance(value, dict):
            for name in filter(ADDRESS.search, value):
                if value[name] not in (self._upstream, self._receiver):
                    value[name] = "not an address"
            value = list(value.values())
        if isinstance(value, list):
            for item in value:
                self._overwrite_addresses(item)

    def _path_values(self, operation):
        """For each parameter, values that exist. The first suits every request."""
        path = operation.path
        if "/blob/" in path:
            refs = ["trunk/src/main.rs", "feature/x/README.md", self._blob]
        elif "/raw/" in path:
            refs = ["trunk/src/main.rs", "feature%2Fx/README.md"]
        elif "/archive/" in path:
            refs = ["trunk.zip", "feature/x.tar.gz"]
        elif "/tree/" in path:
            refs = ["trunk/src", "v1", self._tree]
        else:
            refs = ["trunk", "feature/x", "v1"]
        return {
            "branch": ["trunk", "feature/x"],
            "key": ["mit"],
            "org": ["acme"],
            "owner": ["alice" if "/v1/" in path else "~alice"],
            "path": ["src/main.rs", "src"],
            "ref": refs,
            "repo": [self._mirror if path.endswith("/mirror-sync") else self._repo],
            "username": ["bob"],
            **(self._webhook if "/webhooks/" in path else {}),
        }

    def _field_values(self, operation):
        """The same for the fields of queries and bodies."""
        return {
            "branch": ["trunk", "feature/x"],
            "clone_addr": [self._upstream],
            "default_branch": ["trunk", "feature/x"],
            "events": [events_of(operation)],
            "gitignore_template": ["Go"],
            "gitignores": ["Go,SublimeText"],
            "level": ["all", "ignore"],
            "license": ["MIT License"],
            "license_template": ["mit"],
            "name": [next(self._names)],
            "names": [["git", "rust"]],
            "new_name": [next(self._names)],
            "new_owner": ["acme", "bob"],
            "organization": ["acme"],
            "owner": ["alice", "acme"],
            "permission": ["push"],
            "q": ["repo"],
            "readme": ["Default"],
            "ref": ["trunk", "feature/x", "v1"],
            "repo_name": [next(self._names)],
            "role": ["read", "maintain"],
            "uid": [self._alice_id],
            "url": [self._receiver],
            "visibility": ["public", "unlisted", "private"],
        }


def events_of(operation):
    """What a webhook at the operation's path can hear of."""
    return ["repo:create" if operation.path.startswith("/api/user/") else "repo:post-update"]


def body_schema(operation):
    """The schema of the operation's JSON body, or an empty one."""
    content = operation.definition.raw.get("requestBody", {}).get("content")
    if content is None:
        return {}
    name = content["application/json"]["schema"]["$ref"].rpartition("/")[2]
    return operation.schema.raw_schema["components"]["schemas"][name]
