// Requests made from the schema. Nearly all are valid; graphql-js has the last word on each.

import {
  astFromValue,
  doTypesOverlap,
  GraphQLBoolean,
  GraphQLNonNull,
  getNamedType,
  getNullableType,
  isCompositeType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  print,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
} from "graphql";
import {
  CHANGING_FIELDS,
  FAVORED_FIELDS,
  frequencyOf,
  INTROSPECTION_FIELDS,
  MUTATIONS,
  REPRODUCIBLE_FIELDS,
  samplesOf,
} from "./samples.mjs";

/**
 * @typedef {{query: string, variables: Record<string, unknown>, operationName?: string}} Request
 * @typedef {import("graphql").GraphQLSchema} Schema
 * @typedef {import("graphql").GraphQLCompositeType} CompositeType
 * @typedef {import("graphql").GraphQLInputType} InputType
 * @typedef {import("graphql").GraphQLField<unknown, unknown>} Field
 * @typedef {import("./random.mjs").Random} Random
 */

const MAX_DEPTH = 5;
/** Once an operation has this many selections, it gains only leaves. */
const MAX_SELECTIONS = 18;
const ALIASES = ["on", "query", "fragment", "true", "null", "_", "data", "errors"];

/**
 * A request that runs one operation of this kind. Others may stand beside it, to be validated.
 * @param {Schema} schema
 * @param {Random} random
 * @param {"query" | "mutation"} kind
 * @returns {Request}
 */
export function generate(schema, random, kind) {
  const main = new Operation(schema, random, kind, "Main");
  const { variables } = main;
  if (random.chance(70)) {
    const isNamed = random.chance(50);
    const query = random.shuffled([main.text(isNamed ? "Main" : ""), ...main.fragments]).join("\n");
    return { query, variables, operationName: isNamed && random.chance(50) ? "Main" : undefined };
  }
  const otherKind = random.pick(["query", "mutation", "subscription", "subscription"]);
  const other = new Operation(schema, random, otherKind, "Other");
  const definitions = [main.text("Main"), other.text("Other"), ...main.fragments];
  definitions.push(...other.fragments, ...(random.chance(20) ? [main.text("Copy")] : []));
  return { query: random.shuffled(definitions).join("\n"), variables, operationName: "Main" };
}

/** One operation, with its fragments and the values of its variables. */
class Operation {
  /** @type {Record<string, unknown>} */
  variables = {};
  /** @type {string[]} */
  fragments = [];
  /** @type {{name: string, type: CompositeType}[]} */
  #spreads = [];
  /** @type {{name: string, type: string, position: string}[]} */
  #declared = [];
  /** What each response key stands for. @type {Map<string, {shape: string, call: string}>} */
  #keys = new Map();
  #selections = 0;
  #schema;
  #random;
  #kind;
  #prefix;
  #body;

  /**
   * @param {Schema} schema
   * @param {Random} random
   * @param {string} kind
   * @param {string} prefix Keeps the names of its fragments apart from other operations'.
   */
  constructor(schema, random, kind, prefix) {
    this.#schema = schema;
    this.#random = random;
    this.#kind = kind;
    this.#prefix = prefix;
    this.#body = this.#selectionSet(schema.getRootType(kind), 0);
  }

  /** @param {string} name */
  text(name) {
    const list = this.#declared.map(({ name, type }) => `$${name}: ${type}`).join(", ");
    return `${this.#kind} ${name} ${list && `(${list})`} ${this.#body}`;
  }

  /** @param {CompositeType} type @param {number} depth @returns {string} */
  #selectionSet(type, depth) {
    const length = 1 + this.#random.below(3);
    return `{ ${Array.from({ length }, () => this.#selection(type, depth)).join(" ")} }`;
  }

  /** @param {CompositeType} type @param {number} depth */
  #selection(type, depth) {
    const isFull = ++this.#selections > MAX_SELECTIONS;
    if (!isFull && this.#random.chance(25)) {
      return this.#fragment(type, depth);
    }
    const fields = this.#fieldsOf(type);
    const leaves = fields.filter((field) => !isCompositeType(getNamedType(field.type)));
    const favored = fields.filter((field) => FAVORED_FIELDS.includes(field.name));
    let choice =
      favored.length > 0 && this.#random.chance(depth === 0 ? 60 : 30) ? favored : fields;
    if (depth > 0 && (isFull || depth >= MAX_DEPTH)) {
      choice = leaves;
    }
    const field = this.#random.pick(choice);
    if (!field || (!this.#isSubscriptionRoot(type) && this.#random.chance(6))) {
      return `${this.#random.pick(["", "", "typename: "])}__typename ${this.#directives(type)}`;
    }
    return this.#field(type, field, depth);
  }

  /** @param {CompositeType} type @returns {Field[]} */
  #fieldsOf(type) {
    const fields = Object.values(type.getFields?.() ?? {});
    if (type === this.#schema.getQueryType()) {
      fields.push(SchemaMetaFieldDef, TypeMetaFieldDef);
    }
    const reproducible = { ...REPRODUCIBLE_FIELDS, Mutation: Object.keys(MUTATIONS) };
    const allowed =
      this.#kind === "mutation" ? (reproducible[type.name] ?? []) : INTROSPECTION_FIELDS[type.name];
    const hasSamples = ({ name, args }) =>
      args.every((argument) => !isRequiredArgument(argument) || samplesOf(name, argument.name));
    const isAllowed = ({ name }) =>
      allowed?.includes(name) ?? !CHANGING_FIELDS[type.name]?.includes(name);
    return fields.filter((field) => isAllowed(field) && hasSamples(field));
  }

  /** @param {CompositeType} parent @param {Field} field @param {number} depth */
  #field(parent, field, depth) {
    const random = this.#random;
    const shape = `${field.name}(${field.args.map(({ name }) => name)}): ${field.type}`;
    let key = random.chance(10) ? random.pick(ALIASES) : field.name;
    const taken = this.#keys.get(key);
    if (this.#isSubscriptionRoot(parent)) {
      key = field.name;
    } else if (taken && (taken.shape !== shape || random.chance(25))) {
      key = `key${this.#keys.size}`;
    }
    if (!this.#keys.has(key)) {
      this.#keys.set(key, { shape, call: field.name + this.#arguments(field) });
    }
    const head = (key === field.name ? "" : `${key}: `) + this.#keys.get(key).call;
    const type = getNamedType(field.type);
    const occurrence = () => {
      const below = isCompositeType(type) ? this.#selectionSet(type, depth + 1) : "";
      return `${head} ${this.#directives(parent)} ${below}`;
    };
    return random.chance(15) ? `${occurrence()} ${occurrence()}` : occurrence();
  }

  /** @param {CompositeType} parent @param {number} depth */
  #fragment(parent, depth) {
    const random = this.#random;
    const applies = (type) => isCompositeType(type) && doTypesOverlap(this.#schema, type, parent);
    const directives = this.#directives(parent);
    const known = random.pick(this.#spreads.filter(({ type }) => type === parent));
    if (known && random.chance(40)) {
      return `...${known.name} ${directives}`;
    }
    if (random.chance(15)) {
      return `... ${directives} ${this.#selectionSet(parent, depth)}`;
    }
    const type = random.pick(Object.values(this.#schema.getTypeMap()).filter(applies));
    const body = this.#selectionSet(type, depth);
    if (random.chance(50)) {
      return `... on ${type} ${directives} ${body}`;
    }
    const name = `${this.#prefix}${this.fragments.length}`;
    this.fragments.push(`fragment ${name} on ${type} ${body}`);
    this.#spreads.push({ name, type });
    return `...${name} ${directives}`;
  }

  /** Editions of the specification differ on `@skip` there. @param {CompositeType} type */
  #isSubscriptionRoot(type) {
    return type === this.#schema.getSubscriptionType();
  }

  /** @param {CompositeType} parent */
  #directives(parent) {
    if (this.#isSubscriptionRoot(parent)) {
      return "";
    }
    const names = this.#random.shuffled(["skip", "include"]).filter(() => this.#random.chance(7));
    const condition = () =>
      this.#value(new GraphQLNonNull(GraphQLBoolean), this.#random.chance(50));
    return names.map((name) => `@${name}(if: ${condition()})`).join(" ");
  }

  /** @param {Field} field */
  #arguments(field) {
    const random = this.#random;
    const given = random.shuffled(field.args).flatMap((argument) => {
      const { name } = argument;
      const samples = samplesOf(field.name, name);
      const frequency = isRequiredArgument(argument) ? 100 : frequencyOf(field.name, name);
      const isGiven = random.chance(frequency);
      const type =
        frequency === 100 ? new GraphQLNonNull(getNullableType(argument.type)) : argument.type;
      return samples && isGiven ? [`${name}: ${this.#value(type, random.pick(samples))}`] : [];
    });
    return given.length > 0 ? `(${given.join(", ")})` : "";
  }

  /**
   * Spells `sample`, with variables or nulls for some of its parts.
   * @param {InputType} position
   * @param {any} sample
   * @returns {string}
   */
  #value(position, sample) {
    const random = this.#random;
    const type = getNullableType(position);
    if (random.chance(35)) {
      return this.#variable(position, sample);
    }
    if (!isNonNullType(position) && random.chance(5)) {
      return "null";
    }
    if (isListType(type)) {
      const items = sample.map((item) => this.#value(type.ofType, item));
      const isBare = items.length === 1 && !items[0].startsWith("$") && random.chance(40);
      return isBare ? items[0] : `[${items.join(", ")}]`;
    }
    if (isInputObjectType(type)) {
      const spell = ([name, value]) =>
        `${name}: ${this.#value(type.getFields()[name].type, value)}`;
      return `{${random.shuffled(Object.entries(sample)).map(spell).join(", ")}}`;
    }
    return print(astFromValue(sample, type));
  }

  /** @param {InputType} position @param {unknown} sample */
  #variable(position, sample) {
    const random = this.#random;
    const isCondition = String(position) === "Boolean!";
    const known = this.#declared.find((variable) => variable.position === "Boolean!");
    if (isCondition && known && random.chance(50)) {
      return `$${known.name}`;
    }
    const name = `v${this.#declared.length}`;
    const hasDefault = random.chance(25);
    const isRequired = isNonNullType(position)
      ? !hasDefault || random.chance(30)
      : random.chance(20);
    let type = `${getNullableType(position)}${isRequired ? "!" : ""}`;
    if (hasDefault) {
      const isNull = !isRequired && !isNonNullType(position) && random.chance(15);
      type += ` = ${isNull ? "null" : print(astFromValue(sample, position))}`;
    }
    this.#declared.push({ name, type, position: String(position) });

    const mayBeLeftOut = hasDefault || !isRequired;
    if (!mayBeLeftOut || random.chance(60)) {
      const isBare = Array.isArray(sample) && sample.length === 1 && random.chance(30);
      const sent = typeof sample === "boolean" ? random.chance(50) : isBare ? sample[0] : sample;
      this.variables[name] = !isRequired && random.chance(15) ? null : structuredClone(sent);
    }
    return `$${name}`;
  }
}
