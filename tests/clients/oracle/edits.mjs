// Edits that break a rule of the specification, or come close to it.

import {
  getNamedType,
  isAbstractType,
  isEnumType,
  isLeafType,
  isRequiredArgument,
  Kind,
  parse,
  parseType,
  parseValue,
  print,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from "graphql";

/** @typedef {import("./generate.mjs").Request} Request */

const LITERALS = [
  ...["null", "true", "7", "-0", "1.5", "1e2", '"7"', '"text"', "UNKNOWN", "[]", "[null]"],
  ...["[[1]]", "{}", "{unknown: 1}", "4294967296", "9223372036854775808"],
];
const JSON_VALUES = [null, true, 7, 1.5, 2 ** 40, 1e30, "7", "text", [], [null], [[1]], {}];
const TYPES = ["String", "ID", "Int", "Boolean", "Float", "Visibility", "Filter", "Cursor"];

const definition = (text) => parse(text).definitions[0];
const selection = (text) => definition(`{ ${text} }`).selectionSet.selections[0];
const directives = (text) => selection(`field ${text}`).directives;
const name = (value) => ({ kind: Kind.NAME, value });
const keyOf = (field) => (field.alias ?? field.name).value;
const repeatOne = (list, random) => list.push(random.pick(list));
const retype = (variable, change) => {
  variable.type = parseType(change(print(variable.type)));
};
const plainLeaves = (type) =>
  Object.values(type.getFields?.() ?? {}).filter(
    (field) => isLeafType(getNamedType(field.type)) && !field.args.some(isRequiredArgument),
  );

/** The kinds of place at which an edit is made. */
const is = {
  document: ({ node }) => node.kind === Kind.DOCUMENT,
  operation: ({ node }) => node.kind === Kind.OPERATION_DEFINITION,
  subscription: ({ node }) => node.operation === "subscription",
  fragment: ({ node }) => node.kind === Kind.FRAGMENT_DEFINITION,
  variable: ({ node }) => node.kind === Kind.VARIABLE_DEFINITION,
  set: ({ node }) => node.kind === Kind.SELECTION_SET,
  abstractSet: (site) => is.set(site) && isAbstractType(site.parent) && !site.inMutation,
  selection: ({ node, parent }) =>
    [Kind.FIELD, Kind.INLINE_FRAGMENT, Kind.FRAGMENT_SPREAD].includes(node.kind) &&
    parent.name !== "Subscription",
  field: ({ node }) => node.kind === Kind.FIELD,
  leaf: (site) => is.field(site) && !site.node.selectionSet,
  branch: (site) => is.field(site) && site.node.selectionSet,
  call: ({ node }) => node.arguments?.length > 0,
  fieldCall: (site) => is.field(site) && is.call(site),
  input: ({ node }) => [Kind.ARGUMENT, Kind.OBJECT_FIELD].includes(node.kind),
  enumInput: (site) => is.input(site) && isEnumType(getNamedType(site.input)),
  object: ({ node }) => node.kind === Kind.OBJECT && node.fields.length > 0,
  list: ({ node }) => node.kind === Kind.LIST,
};

const define = (...texts) => [
  is.document,
  ({ node, random }) => node.definitions.push(definition(random.pick(texts))),
];
const select = (...texts) => [
  is.set,
  ({ node, random }) => node.selections.push(selection(random.pick(texts))),
];
const direct = (where, ...texts) => [
  where,
  ({ node, random }) => node.directives.push(...directives(random.pick(texts))),
];
const set = (where, key, value) => [
  where,
  (site) => Object.assign(site.node, { [key]: value(site) }),
];
/** Puts beside a field a copy that `change` has altered, at times inside a fragment. */
const copy = (where, change) => [
  where,
  (site) => {
    const twin = selection(print(site.node));
    change(twin, site);
    const wrapper = site.random.pick(["", "...", `... on ${site.parent}`]);
    site.siblings.push(wrapper ? selection(`${wrapper} { ${print(twin)} }`) : twin);
  },
];

/** Each is a test for a place, and what to do there. Repeating one makes it more likely. */
const EDITS = [
  define("type Extra { id: Int }", "extend type Query { extra: Int }", "scalar Extra"),
  define("query Main { __typename }", "mutation Other { __typename }"),
  define("{ __typename }"),
  define("fragment Unused on Query { __typename }"),
  [is.fragment, ({ node, siblings }) => siblings.push(node)],
  [
    is.fragment,
    ({ node, siblings, random }) => {
      const [own, type] = [node.name.value, node.typeCondition.name.value];
      const isDirect = random.chance(50);
      node.selectionSet.selections.push(selection(isDirect ? `...${own}` : "...Loop"));
      siblings.push(...(isDirect ? [] : [definition(`fragment Loop on ${type} { ...${own} }`)]));
    },
  ],
  set(is.fragment, "typeCondition", ({ random }) => parseType(random.pick(["Unknown", "Int"]))),
  ...Array(10).fill([
    is.subscription,
    ({ node, random }) => {
      const second = "second: events(repoId: 1) { uuid }";
      const text = random.pick([second, `... { ${second} }`, "__typename"]);
      node.selectionSet.selections.splice(0, random.below(2), selection(text));
    },
  ]),

  select("unknown", "unknown @skip(if: true)", "__unknown", "__schema { __typename }"),
  select("...Unknown"),
  select("... on Unknown { __typename }"),
  select("... on String { __typename }", "... on Filter { __typename }"),
  select("... on Trailer { __typename }", "... on Blob { __typename }"),
  [
    is.abstractSet,
    ({ node, random }) => node.selections.push(selection(random.pick(["text", "bio"]))),
  ],
  set(is.leaf, "selectionSet", () => definition("{ __typename }").selectionSet),
  set(is.branch, "selectionSet", () => undefined),

  copy(is.field, (twin) => Object.assign(twin, selection(`${keyOf(twin)}: __typename`))),
  copy(is.fieldCall, (twin) => twin.arguments.pop()),
  copy(is.fieldCall, (twin) => twin.arguments.reverse()),
  copy(is.fieldCall, (twin) => {
    twin.arguments[0].value = parseValue("null");
  }),
  copy(is.branch, (twin, { random }) => {
    const below = random.pick(
      twin.selectionSet.selections.filter(({ kind }) => kind === Kind.FIELD),
    );
    twin.selectionSet.selections = [selection(`${below ? keyOf(below) : "key"}: __typename`)];
  }),
  // One key for two fields is valid if their types exclude each other and their shapes agree.
  ...Array(3).fill([
    is.abstractSet,
    ({ node, parent, schema, random }) => {
      for (const type of random
        .shuffled([parent, ...schema.getPossibleTypes(parent)])
        .slice(0, 2)) {
        const field = random.pick(plainLeaves(type));
        node.selections.push(selection(`... on ${type} { same: ${field.name} }`));
      }
    },
  ]),

  direct(is.selection, "@unknown", "@deprecated"),
  direct(is.selection, "@skip(if: false) @skip(if: false)"),
  direct(is.selection, "@skip", "@include(if: true, unless: true)", '@skip(if: "true")'),
  direct(is.selection, "@include(if: $undefined)"),
  direct(
    (site) => is.operation(site) || is.fragment(site) || is.variable(site),
    "@skip(if: false)",
  ),

  [is.call, ({ node, random }) => repeatOne(node.arguments, random)],
  [is.call, ({ node, random }) => node.arguments.splice(random.below(node.arguments.length), 1)],
  [is.field, ({ node }) => node.arguments.push(selection("field(unknown: 1)").arguments[0])],
  ...Array(3).fill(set(is.input, "value", ({ random }) => parseValue(random.pick(LITERALS)))),
  set(is.enumInput, "value", ({ input, random }) => {
    const value = random.pick(getNamedType(input).getValues()).name;
    return parseValue(random.pick([`"${value}"`, `"${value}"`, value.toLowerCase(), '"UNKNOWN"']));
  }),
  ...Array(4).fill([is.object, ({ node, random }) => repeatOne(node.fields, random)]),
  [is.object, ({ node }) => node.fields.shift()],
  [is.object, ({ node }) => node.fields.push(parseValue("{unknown: 1}").fields[0])],
  [is.list, ({ node, random }) => node.values.push(parseValue(random.pick(LITERALS)))],

  [is.variable, ({ node, siblings }) => siblings.push(node)],
  [is.variable, ({ node, siblings }) => siblings.splice(siblings.indexOf(node), 1)],
  [
    is.operation,
    ({ node, random }) => {
      const text = `query ($unused: ${random.pick(["Int", "User", "[Entity!]"])}) { __typename }`;
      node.variableDefinitions.push(definition(text).variableDefinitions[0]);
    },
  ],
  set(is.variable, "defaultValue", ({ random }) => parseValue(random.pick(LITERALS))),
  set(is.variable, "type", ({ random }) => parseType(random.pick(["Unknown", "Repository"]))),
  [is.variable, ({ node }) => retype(node, (type) => type.replaceAll("!", ""))],
  [is.variable, ({ node }) => retype(node, (type) => type.replace(/String|Int/, "ID"))],
  [is.variable, ({ node }) => retype(node, (type) => type.match(/\[(.*)]/)?.[1] ?? `[${type}]`)],
  [
    is.variable,
    ({ node, random }) => retype(node, (type) => type.replace(/\w+/, random.pick(TYPES))),
  ],

  ...Array(2).fill([
    is.variable,
    ({ node, request, random }) => {
      request.variables[node.variable.name.value] = random.pick(JSON_VALUES);
    },
  ]),
  [is.variable, ({ node, request }) => delete request.variables[node.variable.name.value]],
  [
    is.variable,
    ({ node, request }) => {
      retype(node, (type) => type.replace(/!$/, ""));
      delete request.variables[node.variable.name.value];
    },
  ],
  [
    is.document,
    ({ request }) => {
      const isObject = (value) => value?.constructor === Object;
      const objects = Object.values(request.variables).flat().filter(isObject);
      (objects[0] ?? request.variables).unknown = 1;
    },
  ],
  [
    is.document,
    ({ request, random }) => {
      request.operationName = random.pick([undefined, "Unknown"]);
    },
  ],
  set(is.operation, "name", () => name("Main")),
];

/**
 * Makes one edit to `request`.
 * @param {import("graphql").GraphQLSchema} schema
 * @param {import("./random.mjs").Random} random
 * @param {Request} request
 */
export function edit(schema, random, request) {
  const document = parse(request.query, { noLocation: true });
  const inMutation = document.definitions.some(({ operation }) => operation === "mutation");
  const info = new TypeInfo(schema);
  const sites = [];
  const enter = (node, _key, siblings) => {
    sites.push({
      node,
      siblings,
      parent: info.getParentType(),
      input: info.getInputType(),
      inMutation,
    });
  };
  visit(document, visitWithTypeInfo(info, { enter }));

  const [fits, change] = random.shuffled(EDITS).find(([fits]) => sites.some(fits));
  change({ ...random.pick(sites.filter(fits)), schema, random, request });
  request.query = print(document);
}
