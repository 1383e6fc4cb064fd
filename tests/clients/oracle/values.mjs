// Resolvers for graphql-js. Each takes one field's value from a server by the plainest query that
// reaches it: one path, with no alias, directive or literal.

import assert from "node:assert/strict";
import { GraphQLError, getNamedType, isLeafType } from "graphql";
import { REPRODUCIBLE_FIELDS } from "./samples.mjs";

/**
 * @typedef {{type: string, field: string, args: Record<string, unknown>}} Step
 * @typedef {object} Place An object on the server.
 * @property {string} __typename
 * @property {Step[]} steps The fields that lead to it.
 * @property {(string | number)[]} path Where it is in the reply to those.
 * @property {Map<string, Promise<any>>} replies Those known for the server's present state.
 */

/** What names an object at the root. Asking there spares requests, and keeps lists out of paths. */
const ROOTS = {
  Repository: { key: "rid", field: "repository" },
  User: { key: "username", field: "user" },
};
/** A mutation cannot be asked twice, so results that no query reaches are read whole. */
const WHOLE_RESULTS = {
  Commit: REPRODUCIBLE_FIELDS.Commit.join(" "),
  NewToken: `token { ${REPRODUCIBLE_FIELDS.Token.join(" ")} }`,
};

/** @param {Map<string, Promise<any>>} replies @returns {Place} */
export const rootPlace = (replies) => ({ __typename: "Query", steps: [], path: [], replies });

export class Values {
  #schema;
  #send;

  /**
   * @param {import("graphql").GraphQLSchema} schema
   * @param {(request: import("./generate.mjs").Request) => Promise<any>} send
   */
  constructor(schema, send) {
    this.#schema = schema;
    this.#send = send;
  }

  /**
   * @param {Place} place
   * @param {Step} step
   * @param {string[]} selected The fields that the document selects beneath this one.
   */
  async resolve(place, step, selected) {
    if (!place.steps) {
      return place[step.field];
    }
    const steps = [...place.steps, step];
    const path = [...place.path, step.field];
    const request = this.#request(steps, selected);
    const key = JSON.stringify(request);
    if (!place.replies.has(key)) {
      place.replies.set(key, this.#send(request));
    }
    const reply = await place.replies.get(key);
    const value = path.reduce((parent, key) => parent?.[key], reply.data);
    if (value == null && reply.errors) {
      const [{ message, extensions }] = reply.errors;
      throw new GraphQLError(message, { extensions });
    }
    assert.notEqual(value, undefined, `${key} gave no ${path.join(".")}`);
    return this.#places(value, { steps, path, replies: place.replies });
  }

  /** @param {Step} step */
  #definition({ type, field }) {
    return this.#schema.getType(type).getFields()[field];
  }

  /** @param {Step[]} steps @param {string[]} selected */
  #request(steps, selected) {
    const isMutation = steps[0].type === "Mutation";
    const last = getNamedType(this.#definition(steps.at(-1)).type);
    const whole = isMutation && WHOLE_RESULTS[last.name];
    // A list is read, and so can fail, only if something of its page is selected.
    const isPage = last.name.endsWith("Cursor") && !isLeafType(last) && last.getFields().cursor;
    const readsList = isPage && selected.some((name) => name !== "__typename");
    const identity = `__typename ${readsList ? "cursor" : (ROOTS[last.name]?.key ?? "")}`;
    let text = isLeafType(last) ? "" : `{ ${whole || identity} }`;
    const variables = {};
    const declarations = [];
    for (const step of steps.toReversed()) {
      const given = this.#definition(step).args.filter(({ name }) => name in step.args);
      const list = given.map(({ name, type }) => {
        const variable = `v${declarations.length}`;
        declarations.push(`$${variable}: ${type}`);
        variables[variable] = step.args[name];
        return `${name}: $${variable}`;
      });
      text = `{ ... on ${step.type} { ${step.field}${parenthesized(list)} ${text} } }`;
    }
    const head = `${isMutation ? "mutation" : "query"} ${parenthesized(declarations)}`;
    return { query: `${head} ${text}`, variables };
  }

  /** `value`, with a `Place` for each object in it. @param {any} value @param {Place} at */
  #places(value, at) {
    if (Array.isArray(value)) {
      return value.map((item, index) => this.#places(item, { ...at, path: [...at.path, index] }));
    }
    if (!value?.__typename) {
      return value;
    }
    const { key, field } = ROOTS[value.__typename] ?? {};
    if (!(key in value)) {
      return { ...at, __typename: value.__typename };
    }
    const steps = [{ type: "Query", field, args: { [key]: value[key] } }];
    return { ...at, __typename: value.__typename, steps, path: [field] };
  }
}

/** @param {string[]} items */
const parenthesized = (items) => (items.length > 0 ? `(${items.join(", ")})` : "");
