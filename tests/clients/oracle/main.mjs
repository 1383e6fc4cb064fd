// Sends generated requests to a server, and holds each reply against graphql-js.
// `test_graphql_oracle.py` runs this, and says in the environment what to generate.

import assert from "node:assert/strict";
import { getIntrospectionQuery, parse, print } from "graphql";
import { edit } from "./edits.mjs";
import { generate } from "./generate.mjs";
import { inlineLooseVariables } from "./loose_variables.mjs";
import { Random } from "./random.mjs";
import { assertSameResult, Reference } from "./reference.mjs";
import { STATE } from "./samples.mjs";
import { respell } from "./spelling.mjs";
import { REASONS, refusals } from "./validity.mjs";

const { KIND, SEED, DOCUMENTS, SERVER, TOKEN, REFERENCE_SERVER, REFERENCE_TOKEN } = process.env;
const GRAPHQL_RESPONSE = "application/graphql-response+json";

/** @param {string} url @param {string} token @param {object} request @param {string} accept */
async function post(url, token, request, accept = "application/json") {
  const headers = { accept, authorization: `Bearer ${token}`, "content-type": "application/json" };
  const response = await fetch(url, { method: "POST", headers, body: JSON.stringify(request) });
  const type = response.headers.get("content-type").split(";")[0];
  return { status: response.status, type, body: await response.json() };
}

/** @param {object} request */
const askReference = async (request) =>
  (await post(REFERENCE_SERVER, REFERENCE_TOKEN, request)).body;

const reference = new Reference(
  (await askReference({ query: getIntrospectionQuery() })).data,
  askReference,
);
const tally = {
  valid: 0,
  withErrors: 0,
  refusedFor: Object.fromEntries(REASONS.map((r) => [r, 0])),
};

/** @param {Random} random */
function nextRequest(random) {
  const request = generate(reference.schema, random, KIND);
  const roll = random.below(100);
  if (roll < 55) {
    edit(reference.schema, random, request);
  }
  return { ...request, query: respell(random, request.query, roll >= 94) };
}

/** @param {import("./generate.mjs").Request} request @param {string} accept @param {any} reply */
async function assertAgreement(request, accept, { status, type, body }) {
  const reasons = refusals(reference.schema, request);
  for (const reason of reasons.keys()) {
    tally.refusedFor[reason]++;
  }
  const { document, hasUnfitValue } =
    reasons.size === 0 && inlineLooseVariables(reference.schema, request);
  // graphql-js refuses these too. The server may run one whose unfit value is in a skipped part.
  if (hasUnfitValue && status !== 200) {
    reasons.set("variables", "a value does not fit its position");
  }
  if (reasons.size > 0) {
    const why = `graphql-js refuses it: ${[...reasons.values()].join(" ")}`;
    assert.equal(status, accept === GRAPHQL_RESPONSE ? 400 : 422, why);
    assert.ok(accept === GRAPHQL_RESPONSE ? !("data" in body) : !body.data, "a refusal has data");
    assert.ok(body.errors.length > 0, "a refusal has no error");
  } else {
    const expected = await reference.run(document, request);
    tally.valid++;
    tally.withErrors += Math.sign(expected.errors.length);
    try {
      assert.equal(status, 200, "graphql-js runs it");
      assertSameResult(body, expected);
    } catch (error) {
      error.expectedReply = { data: expected.data, errors: expected.errors };
      throw error;
    }
  }
  assert.equal(type, accept === GRAPHQL_RESPONSE ? accept : "application/json", "the type differs");
}

/** @param {string} query */
function tidy(query) {
  try {
    return print(parse(query)).replace(/\s+/g, " ");
  } catch {
    return undefined;
  }
}

const disagreements = [];

/** @param {number} index @returns {Promise<boolean>} Whether the two servers are still alike. */
async function check(index) {
  const random = new Random(`${SEED}/${KIND}/${index}`);
  const request = nextRequest(random);
  const accept = random.pick([GRAPHQL_RESPONSE, GRAPHQL_RESPONSE, "application/json", "*/*"]);
  const reply = await post(SERVER, TOKEN, request, accept);
  const disagree = ({ message, expectedReply }) => {
    const [problem] = message.split("\n");
    disagreements.push({
      index,
      problem,
      request,
      tidied: tidy(request.query),
      reply,
      expectedReply,
    });
  };
  await assertAgreement(request, accept, reply).catch(disagree);
  if (KIND === "query") {
    return true;
  }
  const probe = { query: STATE };
  const [{ body }, state] = await Promise.all([post(SERVER, TOKEN, probe), askReference(probe)]);
  assert.equal(state.errors, undefined);
  const areAlike = JSON.stringify(body) === JSON.stringify(state);
  if (!areAlike) {
    disagree({ message: `it left ${JSON.stringify(body)}`, expectedReply: state });
  }
  return areAlike;
}

const indexes = Array(Number(DOCUMENTS)).keys();
async function work() {
  for (const index of indexes) {
    if (!(await check(index))) {
      return;
    }
  }
}
await Promise.all(Array.from({ length: KIND === "query" ? 4 : 1 }, work));
console.log(JSON.stringify({ ...tally, disagreements }));
