// Leniency: a variable may be nullable, a single value where a list is wanted, or of another type with
// the same kind of JSON value. Its value must still fit the position wherever it is used.

import {
  astFromValue,
  coerceInputValue,
  GraphQLError,
  getNullableType,
  getOperationAST,
  isLeafType,
  isListType,
  isNonNullType,
  parse,
  parseValue,
  typeFromAST,
  VariablesInAllowedPositionRule,
  validate,
  valueFromAST,
  visit,
} from "graphql";

/** No input type of the schema takes this. */
const UNFIT = parseValue("UNFIT");

const isNumber = (type) => ["Int", "Float", "ID"].includes(type.name);
const isString = (type) => isLeafType(type) && !["Int", "Float", "Boolean"].includes(type.name);

/**
 * @param {import("graphql").GraphQLType} variable
 * @param {import("graphql").GraphQLType} position
 * @returns {boolean}
 */
function fitsLoosely(variable, position) {
  const [has, wants] = [variable, position].map(getNullableType);
  if (isListType(wants)) {
    return fitsLoosely(isListType(has) ? has.ofType : has, wants.ofType);
  }
  return has === wants || [isNumber, isString].some((isKind) => isKind(has) && isKind(wants));
}

/** @param {import("graphql").OperationDefinitionNode} operation @param {string} name */
const definitionOf = (operation, name) =>
  operation.variableDefinitions.find(({ variable }) => variable.name.value === name);

/** Stands in for `VariablesInAllowedPositionRule`. @type {import("graphql").ValidationRule} */
export const looseVariablesRule = (context) => ({
  OperationDefinition(operation) {
    for (const { node, type } of context.getRecursiveVariableUsages(operation)) {
      const definition = definitionOf(operation, node.name.value);
      const declared = definition && typeFromAST(context.getSchema(), definition.type);
      if (type && declared && !fitsLoosely(declared, type)) {
        context.reportError(new GraphQLError(`$${node.name.value} cannot stand for ${type}`));
      }
    }
  },
});

/**
 * The document with a literal for each use of a variable that only the leniency allows. Where the
 * value does not fit, it is a literal on which graphql-js fails if it gets there.
 * @param {import("graphql").GraphQLSchema} schema
 * @param {import("./generate.mjs").Request} request A valid one.
 */
export function inlineLooseVariables(schema, { query, variables, operationName }) {
  const document = parse(query);
  const operation = getOperationAST(document, operationName);
  let usages;
  const strictRule = (context) => {
    usages = context.getRecursiveVariableUsages(operation);
    return VariablesInAllowedPositionRule(context);
  };
  const loose = validate(schema, document, [strictRule])
    .filter(({ nodes }) => operation.variableDefinitions.includes(nodes[0]))
    .map(({ nodes }) => usages.find(({ node }) => node === nodes[1]));

  const literals = new Map();
  for (const { node, type, defaultValue } of loose) {
    const name = node.name.value;
    const definition = definitionOf(operation, name);
    const fallback = valueFromAST(definition.defaultValue, typeFromAST(schema, definition.type));
    const value = name in variables ? variables[name] : fallback;
    if (value !== undefined) {
      let fits = true;
      const coerced = coerceInputValue(value, type, () => {
        fits = false;
      });
      literals.set(node, fits ? astFromValue(coerced, type) : UNFIT);
    } else if (isNonNullType(type) && defaultValue === undefined) {
      literals.set(node, UNFIT);
    }
  }
  return {
    document: visit(document, { Variable: (node) => literals.get(node) }),
    hasUnfitValue: [...literals.values()].includes(UNFIT),
  };
}
