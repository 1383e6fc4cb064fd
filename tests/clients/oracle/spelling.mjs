// Other ways to write the same tokens, and slips that may break the grammar.

import { Lexer, Source, TokenKind } from "graphql";

/** @typedef {import("./random.mjs").Random} Random */

const IGNORED = [" ", "\t", "\n", "\r", "\r\n", ",", " ,, ", "\uFEFF", ' # "é😀 {\n', "#\r"];
const STRAY_TOKENS = [
  ...["{", "}", "{}", "()", "!", "$", "@", ":", "..", "...", "on", "?", "\u00A0", "\f", "é"],
  '"description"',
];
const BAD_STRINGS = [
  ...['"open', '"a\nb"', '"""open', "'single'", '"\\x41"', '"\\u12"', '"\\u{}"', '"\\u{110000}"'],
  ...['"\\uD83D"', '"\\uDE00\\uD83D"', '"\\u{D83D}\\u{DE00}"', '"\\uD83D\\u0041"'],
];
const BAD_NUMBERS = ["01", "1.", ".5", "+1", "1e", "0x1", "1a", "- 1", "1_0", "1.0.0"];

/**
 * @param {Random} random
 * @param {string} text A document that parses.
 * @param {boolean} withSlip Whether to drop, add or damage one token.
 */
export function respell(random, text, withSlip) {
  const lexer = new Lexer(new Source(text));
  // graphql-js merges no argument in a block string with the same in quotes, so each keeps one form.
  const blocks = new Map();
  const tokens = [];
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    if (token.kind !== TokenKind.STRING) {
      tokens.push(text.slice(token.start, token.end));
      continue;
    }
    if (!blocks.has(token.value)) {
      blocks.set(token.value, random.chance(25) && block(random, token.value));
    }
    tokens.push(blocks.get(token.value) || quoted(random, token.value));
  }
  if (tokens[0] === "query" && tokens[1] === "{" && random.chance(50)) {
    tokens.shift();
  }
  if (withSlip) {
    slip(random, tokens);
  }
  const oddness = random.pick([0, 0, 10, 60]);
  const gap = (left, right = "") => {
    const mayTouch = !(/[\w"]$/.test(left) && /^[\w".-]/.test(right));
    return random.chance(oddness) ? random.pick(IGNORED) : mayTouch && oddness > 0 ? "" : " ";
  };
  return tokens.map((token, index) => token + gap(token, tokens[index + 1])).join("");
}

/** @param {Random} random @param {string[]} tokens */
function slip(random, tokens) {
  const isLiteral = (index) => /^["\d]/.test(tokens[index]);
  const literal = random.pick([...tokens.keys()].filter(isLiteral));
  if (literal !== undefined && random.chance(50)) {
    tokens[literal] = random.pick(tokens[literal].startsWith('"') ? BAD_STRINGS : BAD_NUMBERS);
  } else if (random.chance(50)) {
    tokens.splice(random.below(tokens.length + 1), 0, random.pick(STRAY_TOKENS));
  } else {
    const isPunctuator = (index) => /^[^\w"-]/.test(tokens[index]);
    tokens.splice(random.pick([...tokens.keys()].filter(isPunctuator)), 1);
  }
}

/** @param {Random} random @param {string} value */
function quoted(random, value) {
  const hex = (number) => number.toString(16).padStart(4, "0");
  const spell = (character) => {
    if (!random.chance(character > "~" ? 60 : 5)) {
      return JSON.stringify(character).slice(1, -1);
    }
    const units = character.split("").map((unit) => `\\u${hex(unit.charCodeAt(0)).toUpperCase()}`);
    const forms = [units.join(""), `\\u{${hex(character.codePointAt(0))}}`];
    return character === "/" ? "\\/" : random.pick(forms);
  };
  return `"${[...value].map(spell).join("")}"`;
}

/** @param {Random} random @param {string} value */
function block(random, value) {
  const lines = value.replaceAll('"""', '\\"""').split("\n");
  const newline = random.pick(["\n", "\r\n", "\r"]) + random.pick(["", "  ", "\t "]);
  const opening = random.pick(["", newline, ` ${newline}${newline}`]);
  return `"""${opening}${lines.join(newline)}${random.pick(["", newline])}"""`;
}
