// Every audit of GraphQL over HTTP. `test_graphql_transports.py` runs this.

import assert from "node:assert/strict";
import { test } from "node:test";
import { serverAudits } from "graphql-http";

/**
 * The advice that is not followed, with the status given in its place. Each concerns a request that
 * does not accept the new media type, whose statuses existing programs rely on.
 */
const DEPARTURES = {
  "572B": 422, // A document that does not parse.
  FDE2: 422, // One that does not validate.
  "7B9B": 422, // A variable that cannot be coerced.
  "3E3A": 422, // A body with `query` misspelt.
  "9ABE": 200, // A POST without a content type is read as JSON.
};

for (const { id, name, fn } of serverAudits({ url: process.env.ENDPOINT })) {
  test(`${id} ${name}`, async () => {
    const { status, reason, response } = await fn();
    if (id in DEPARTURES) {
      assert.doesNotMatch(name, /MUST|graphql-response/);
      assert.equal(response?.status, DEPARTURES[id]);
    } else {
      assert.equal(status, "ok", reason);
    }
  });
}
