"""An integration on Authlib, which knows the server by its metadata alone."""

import requests
from authlib.common.security import generate_token
from authlib.integrations.requests_client import OAuth2Session

from .process import PATIENCE_SECONDS

SCOPES = "PROFILE:RO REPOSITORIES:RO OBJECTS:RO"


def query(server, token, text):
    """The HTTP reply to a GraphQL query."""
    headers = {"Authorization": f"Bearer {token}"}
    url = f"{server.url}/query"
    return requests.post(url, json={"query": text}, headers=headers, timeout=PATIENCE_SECONDS)


class Application(OAuth2Session):
    """A newly registered client, named Lister."""

    def __init__(self, owner, site, *, public=True, **options):
        super().__init__(
            **owner.register_client("Lister", site.callback, public=public),
            scope=SCOPES,
            redirect_uri=site.callback,
            code_challenge_method="S256",
            default_timeout=PATIENCE_SECONDS,
            **options,
        )
        self.server = owner.server
        address = f"{self.server.url}/.well-known/oauth-authorization-server"
        self.metadata.update(requests.get(address, timeout=PATIENCE_SECONDS).json())

    def begin(self):
        """The address to send the user to."""
        self._verifier = generate_token(48)
        endpoint = self.metadata["authorization_endpoint"]
        url, self.state = self.create_authorization_url(endpoint, code_verifier=self._verifier)
        return url

    def finish(self, redirect):
        """Trades the address that the user came back to for tokens."""
        return self.fetch_token(authorization_response=redirect, code_verifier=self._verifier)

    def begin_on_device(self):
        """Authlib has no call for this step, but authenticates the client."""
        reply = self.post(
            self.metadata["device_authorization_endpoint"],
            data={"scope": self.scope},
            auth=self.client_auth(self.token_endpoint_auth_method),
        )
        assert reply.ok, reply.text
        return reply.json()

    def poll(self, started):
        grant = "urn:ietf:params:oauth:grant-type:device_code"
        return self.fetch_token(grant_type=grant, device_code=started["device_code"])

    def query(self, text):
        """The body of a GraphQL reply, asked for with the current token."""
        reply = self.post(f"{self.server.url}/query", json={"query": text})
        assert reply.ok, reply.text
        return reply.json()

    def repositories(self):
        reply = self.query("{ me { repositories { results { name } } } }")
        assert "errors" not in reply, reply
        return sorted(each["name"] for each in reply["data"]["me"]["repositories"]["results"])
