// The `graphql-ws` client, on graphql-transport-ws. `test_graphql_transports.py` runs this.

import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { CloseCode, createClient, GRAPHQL_TRANSPORT_WS_PROTOCOL } from "graphql-ws";
import WebSocket from "ws";

const { ENDPOINT, TOKEN } = process.env;
const url = ENDPOINT.replace("http", "ws");
const EVENTS = "subscription { events(repoId: 1) { event } }";
/** A server that stays silent fails one test, not the whole run. */
const patience = { timeout: 5000 };

/** @param {import("node:test").TestContext} t @param {object} [options] */
function connect(t, options) {
  const client = createClient({
    url,
    webSocketImpl: WebSocket,
    connectionParams: { Authorization: `Bearer ${TOKEN}` },
    retryAttempts: 0,
    ...options,
  });
  t.after(() => client.dispose().catch(() => {}));
  return client;
}

/** All that an operation brings until it ends. @param {import("graphql-ws").Client} client */
const outcome = (client, payload) =>
  new Promise((resolve) => {
    const results = [];
    client.subscribe(payload, {
      next: (result) => results.push(result),
      error: (error) => resolve({ results, error }),
      complete: () => resolve({ results }),
    });
  });

/** The code that closes a socket after `messages`, which the client itself would never send. */
async function closeCodeAfter(t, ...messages) {
  const socket = new WebSocket(url, GRAPHQL_TRANSPORT_WS_PROTOCOL);
  t.after(() => socket.terminate());
  await once(socket, "open");
  for (const message of messages) {
    socket.send(typeof message === "string" ? message : JSON.stringify(message));
  }
  return (await once(socket, "close"))[0];
}

test("a query brings one result, with its field errors", patience, async (t) => {
  const query = '{ me { username } repositories(cursor: "bad") { cursor } }';
  const { results, error } = await outcome(connect(t), { query });
  assert.equal(error, undefined);
  assert.deepEqual(
    results.map(({ data, errors }) => [data, errors.map(({ path }) => path)]),
    [[{ me: { username: "alice" }, repositories: null }, [["repositories"]]]],
  );
});

const INVALID = {
  "does not parse": "{ me {",
  "names no such field": "{ unknown }",
  "lacks a variable": "query ($name: String!) { user(username: $name) { id } }",
  "subscribes to two fields":
    "subscription { a: events(repoId: 1) { uuid } b: events(repoId: 1) { uuid } }",
};
for (const [flaw, query] of Object.entries(INVALID)) {
  test(`a document that ${flaw} brings an error, and the socket stays`, patience, async (t) => {
    const client = connect(t, { lazy: false, onNonLazyError: () => {} });
    let connections = 0;
    client.on("connected", () => connections++);
    const { results, error } = await outcome(client, { query });
    assert.deepEqual(results, []);
    assert.equal(error[0].extensions.code, "INVALID");
    const after = await outcome(client, { query: "{ __typename }" });
    assert.deepEqual(after, { results: [{ data: { __typename: "Query" } }] });
    assert.equal(connections, 1);
  });
}

test("a subscription's root may be a fragment and repeat its key", patience, async (t) => {
  const client = connect(t);
  const query = `subscription { ...Root }
    fragment Root on Subscription {
      events(repoId: 1) { event }
      events(repoId: 1) { ... on RepositoryEvent { repository { name } } }
    }`;
  let first;
  client.subscribe({ query }, { next: (result) => (first ??= result), error() {}, complete() {} });
  // The protocol does not say when a subscription has begun, so changes go on until one is heard.
  for (let count = 0; !first && !t.signal.aborted; count++) {
    const change = `mutation { updateRepository(id: 1, input: {description: "${count}"}) { id } }`;
    await outcome(client, { query: change });
  }
  const events = { event: "REPO_UPDATE", repository: { name: "project" } };
  assert.deepEqual(first, { data: { events } });
});

test("a bad token closes with 4403", patience, async (t) => {
  const client = connect(t, { connectionParams: { Authorization: "Bearer wrong" } });
  assert.equal((await outcome(client, { query: EVENTS })).error.code, CloseCode.Forbidden);
});

test("an id that is in use closes with 4409", patience, async (t) => {
  const client = connect(t, { generateID: () => "same" });
  const { error } = await Promise.race([1, 2].map(() => outcome(client, { query: EVENTS })));
  assert.equal(error.code, CloseCode.SubscriberAlreadyExists);
});

const init = { type: "connection_init" };

test("subscribing before connection_init closes with 4401", patience, async (t) => {
  const subscribe = { type: "subscribe", id: "1", payload: { query: EVENTS } };
  assert.equal(await closeCodeAfter(t, subscribe), CloseCode.Unauthorized);
});

test("a second connection_init closes with 4429", patience, async (t) => {
  assert.equal(await closeCodeAfter(t, init, init), CloseCode.TooManyInitialisationRequests);
});

const MALFORMED = {
  "is not JSON": "{",
  "has an unknown type": { type: "unknown" },
  "subscribes without an id": { type: "subscribe", payload: { query: EVENTS } },
  "subscribes without a payload": { type: "subscribe", id: "1" },
};
for (const [flaw, message] of Object.entries(MALFORMED)) {
  test(`a message that ${flaw} closes with 4400`, patience, async (t) => {
    assert.equal(await closeCodeAfter(t, init, message), CloseCode.BadRequest);
  });
}
