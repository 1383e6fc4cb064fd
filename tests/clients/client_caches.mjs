// What a client shows from its cache must be what the server says. `test_client_caches.py` runs this
// beside the manual's modules, and names the client.

import assert from "node:assert/strict";
import { parse } from "graphql";
import { post } from "./spinney.js";

const REPOSITORIES = ["one", "two"];
const FILES = `
  query ($name: String!) {
    repository(owner: "alice", name: $name) {
      nodeId id name
      HEAD { nodeId commit { nodeId id tree { ...Folder entries { results { ...Entry
        object { ...Folder ... on Tree { entries { results { ...Entry } } } }
      } } } } }
    }
  }
  fragment Folder on Tree { nodeId id }
  fragment Entry on TreeEntry {
    nodeId id name path rawUrl
    object { ... on Node { nodeId } id ... on Blob { content } }
  }`;

/** @param {unknown} data */
const withoutTypes = (data) =>
  JSON.parse(JSON.stringify(data, (key, value) => (key === "__typename" ? undefined : value)));

/**
 * Loads both repositories before it reads either, so that one could overwrite the other.
 * @param {(name: string) => Promise<unknown>} load
 * @param {(name: string) => unknown} readCache
 */
async function checkFiles(load, readCache) {
  for (const name of REPOSITORIES) {
    await load(name);
  }
  for (const name of REPOSITORIES) {
    const { data, errors } = await post(FILES, { name });
    assert.equal(errors, undefined);
    const entries = data.repository.HEAD.commit.tree.entries.results;
    assert.equal(entries.length, 4);
    assert.equal(new Set(entries.map(({ id }) => id)).size, 2);
    assert.deepEqual(withoutTypes(readCache(name)), data);
  }
}

/**
 * A mutation's result reaches what another query cached only if both are one record.
 * @param {(mutation: import("graphql").DocumentNode) => Promise<unknown>} mutate
 * @param {(name: string) => any} readCache
 */
async function checkSharing(mutate, readCache) {
  const { id } = readCache("one").repository;
  await mutate(
    parse(`mutation { updateRepository(id: ${id}, input: {name: "new"}) { nodeId name } }`),
  );
  assert.deepEqual(
    REPOSITORIES.map((name) => readCache(name).repository.name),
    ["new", "two"],
  );
}

const checks = {
  async apollo() {
    const { client } = await import("./apollo.js");
    const query = parse(FILES);
    const readCache = (name) => client.readQuery({ query, variables: { name } });
    await checkFiles((name) => client.query({ query, variables: { name } }), readCache);
    await checkSharing((mutation) => client.mutate({ mutation }), readCache);
  },

  async urql() {
    const { client } = await import("./urql.js");
    const readCache = (name) =>
      client.readQuery(FILES, { name }, { requestPolicy: "cache-only" }).data;
    await checkFiles((name) => client.query(FILES, { name }).toPromise(), readCache);
    await checkSharing((mutation) => client.mutation(mutation, {}).toPromise(), readCache);
  },

  async relay() {
    const { default: Relay } = await import("relay-runtime");
    const { environment } = await import("./relay.js");
    const compiled = async (name) =>
      (await import(`./src/__generated__/${name}.graphql.js`)).default;
    const [files, refetch] = await Promise.all(["filesQuery", "filesEntryQuery"].map(compiled));
    const entriesOf = (data) => data.repository.tree.entries.results;
    const shown = ({ id, path, rawUrl }) => ({ id, path, rawUrl });

    for (const name of REPOSITORIES) {
      await Relay.fetchQuery(environment, files, { name }).toPromise();
    }
    for (const name of REPOSITORIES) {
      const entries = entriesOf((await post(files.params.text, { name })).data);
      const { fragment } = Relay.createOperationDescriptor(files, { name });
      const cached = entriesOf(environment.lookup(fragment).data);
      assert.ok(entries.length >= 4);
      assert.deepEqual(cached.map(shown), entries.map(shown));
      for (const entry of cached) {
        const { data } = await post(refetch.params.text, { nodeId: entry.__id });
        assert.deepEqual(shown(data.node), shown(entry));
      }
    }
  },
};

console.warn = console.error = (...words) => assert.fail(`the client complained: ${words}`);
await checks[process.argv[2]]();
