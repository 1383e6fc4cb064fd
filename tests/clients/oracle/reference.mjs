// Runs a valid request with graphql-js, and compares the server's reply with its result.
//
// When several fields fail beneath one null, timing decides which errors graphql-js reports. So a
// second run, in which every field is nullable, finds all that fail. The server must report no
// other, none twice, and for each null that an error caused, one that is a cause of it.

import assert from "node:assert/strict";
import { execute, getNamedType, getNullableType, isListType, isNonNullType } from "graphql";
import { collectSubfields } from "graphql/execution/collectFields.js";
import { lenientSchema } from "./validity.mjs";
import { rootPlace, Values } from "./values.mjs";

/** @typedef {(string | number)[]} Path */

/** @param {import("graphql").IntrospectionQuery} introspection */
function withNullableFields(introspection) {
  const nullable = (type) =>
    type?.kind === "NON_NULL"
      ? nullable(type.ofType)
      : type && { ...type, ofType: nullable(type.ofType) };
  const copy = structuredClone(introspection);
  for (const field of copy.__schema.types.flatMap((type) => type.fields ?? [])) {
    field.type = nullable(field.type);
  }
  return copy;
}

/** @param {import("graphql").ResponsePath | undefined} path @returns {Path} */
const toArray = (path) => (path ? [...toArray(path.prev), path.key] : []);
/** @param {{path?: Path}} error */
const pathOf = (error) => (error.path ?? []).join(".");

/** @param {import("graphql").GraphQLResolveInfo} info */
function selectedFields({ schema, fragments, variableValues, returnType, fieldNodes }) {
  const type = getNamedType(returnType);
  try {
    const fields = collectSubfields(schema, fragments, variableValues, type, fieldNodes);
    return [...fields.values()].map(([node]) => node.name.value);
  } catch {
    // A null condition of `@skip`. graphql-js meets it again if there is an object to complete.
    return [];
  }
}

export class Reference {
  #nullableSchema;
  #values;
  #replies = new Map();

  /**
   * @param {import("graphql").IntrospectionQuery} introspection
   * @param {(request: import("./generate.mjs").Request) => Promise<any>} send
   */
  constructor(introspection, send) {
    this.schema = lenientSchema(introspection);
    this.#nullableSchema = lenientSchema(withNullableFields(introspection));
    this.#values = new Values(this.schema, send);
  }

  /**
   * @param {import("graphql").DocumentNode} document
   * @param {import("./generate.mjs").Request} request
   */
  async run(document, { variables, operationName }) {
    const mutations = new Map();
    const nullable = new Set();
    const resolver = (mayMutate) => async (place, args, _context, info) => {
      const step = { type: info.parentType.name, field: info.fieldName, args };
      const path = toArray(info.path).join(".");
      const { type } = this.schema.getType(step.type).getFields()[step.field];
      if (mayMutate && step.type === "Mutation") {
        mutations.set(path, this.#values.resolve(rootPlace(new Map()), step, []));
      }
      if (!isNonNullType(type)) {
        nullable.add(path);
      }
      const value = await (step.type === "Mutation"
        ? mutations.get(path)
        : this.#values.resolve(place, step, selectedFields(info)));
      const list = getNullableType(type);
      if (isListType(list) && !isNonNullType(list.ofType)) {
        value?.forEach((_, index) => void nullable.add(`${path}.${index}`));
      }
      return value;
    };
    const common = {
      document,
      rootValue: rootPlace(this.#replies),
      variableValues: variables,
      operationName,
    };
    const result = await execute({ ...common, schema: this.schema, fieldResolver: resolver(true) });
    const { errors: failures = [] } = result.errors
      ? await execute({ ...common, schema: this.#nullableSchema, fieldResolver: resolver(false) })
      : {};
    return { data: result.data, errors: result.errors ?? [], failures, nullable };
  }
}

/**
 * @param {{data?: any, errors?: any[]}} reply
 * @param {SyncDeliveries<ReturnType<Reference["run"]>>} expected
 */
export function assertSameResult(reply, { data, errors, failures, nullable }) {
  assert.equal(JSON.stringify(reply.data), JSON.stringify(data), "the data differs");

  const reported = reply.errors ?? [];
  assert.equal(new Set(reported.map(pathOf)).size, reported.length, "an error is repeated");
  for (const error of reported) {
    const failure = failures.find((failure) => pathOf(failure) === pathOf(error));
    assert.ok(failure, `nothing fails at "${pathOf(error)}"`);
    assert.deepEqual(error.path, failure.path, "an error's path differs");
    if (failure.extensions.code) {
      assert.equal(error.extensions.code, failure.extensions.code, "an error's code differs");
    }
  }

  /** The path of the null that an error causes. */
  const nulledBy = ({ path = [] }) => {
    const prefixes = path.map((_, index) => path.slice(0, index + 1));
    const isNull = (prefix) => prefix.reduce((parent, key) => parent?.[key], data) === null;
    return prefixes.findLast((prefix) => nullable.has(prefix.join(".")) || isNull(prefix)) ?? [];
  };
  const explained = new Set(reported.map((error) => nulledBy(error).join(".")));
  for (const path of errors.map(nulledBy)) {
    const isVisible = path.reduce((parent, key) => parent?.[key], data) === null;
    assert.ok(!isVisible || explained.has(path.join(".")), `no error explains "${path.join(".")}"`);
  }
}
