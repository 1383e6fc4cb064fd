// Whether graphql-js takes a request, given the three leniencies that docs/graphql.md lists.

import {
  buildClientSchema,
  GraphQLError,
  GraphQLInt,
  getOperationAST,
  getVariableValues,
  isEnumType,
  Kind,
  parse,
  recommendedRules,
  specifiedRules,
  VariablesInAllowedPositionRule,
  validate,
} from "graphql";
import { looseVariablesRule } from "./loose_variables.mjs";

// Leniency: Int holds 64 bits. graphql-js has one Int for all schemas.
const int64 = (isInteger, value) => {
  if (!isInteger || BigInt.asIntN(64, BigInt(value)) !== BigInt(value)) {
    throw new GraphQLError(`${value} is no integer of 64 bits`);
  }
  return Number(value);
};
GraphQLInt.serialize = GraphQLInt.parseValue = (value) => int64(Number.isInteger(value), value);
GraphQLInt.parseLiteral = (node) => int64(node.kind === Kind.INT, node.value);

/** Introspection does not say what a custom scalar takes. */
const SCALAR_PATTERNS = { Cursor: /^/, Time: /^\d{4}-\d\d-\d\dT/, URL: /^/ };

/** @param {import("graphql").IntrospectionQuery} introspection */
export function lenientSchema(introspection) {
  const schema = buildClientSchema(introspection);
  for (const [name, pattern] of Object.entries(SCALAR_PATTERNS)) {
    const type = schema.getType(name);
    type.parseValue = (value) => {
      if (typeof value !== "string" || !pattern.test(value)) {
        throw new GraphQLError(`${value} is no ${name}`);
      }
      return value;
    };
    type.parseLiteral = (node) => type.parseValue(node.kind === Kind.STRING ? node.value : null);
  }
  // Leniency: a string may stand for an enum value.
  for (const type of Object.values(schema.getTypeMap()).filter(isEnumType)) {
    const strict = Object.getPrototypeOf(type).parseLiteral.bind(type);
    type.parseLiteral = (node) =>
      node.kind === Kind.STRING ? type.parseValue(node.value) : strict(node);
  }
  return schema;
}

const RULES = specifiedRules.filter((rule) => !recommendedRules.includes(rule));

/** Every reason for which a request can be refused. */
export const REASONS = ["syntax", ...RULES.map(({ name }) => name), "operation", "variables"];

/**
 * @param {import("graphql").GraphQLSchema} schema
 * @param {import("./generate.mjs").Request} request
 * @returns {Map<string, string>} A message for each of the `REASONS` that applies.
 */
export function refusals(schema, { query, variables, operationName }) {
  let document;
  try {
    document = parse(query);
  } catch (error) {
    return new Map([["syntax", error.message]]);
  }
  const found = new Map();
  const reporting = (rule) => (context) => {
    const reportError = { value: (error) => found.set(rule.name, error.message) };
    const applied = rule === VariablesInAllowedPositionRule ? looseVariablesRule : rule;
    return applied(Object.create(context, { reportError }));
  };
  validate(schema, document, RULES.map(reporting));
  if (found.size > 0) {
    return found;
  }
  const operation = getOperationAST(document, operationName);
  if (!operation) {
    return found.set("operation", "no one operation is chosen");
  }
  const { errors } = getVariableValues(schema, operation.variableDefinitions, variables);
  return errors ? found.set("variables", errors[0].message) : found;
}
