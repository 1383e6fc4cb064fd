import { base } from "./urls.js";

/**
 * @typedef {{ message: string, extensions?: { code?: string } }} Failure
 * @typedef {{ data?: any, errors?: Failure[] }} Reply
 */

export const endpoint = `${location.origin}${base}/query`;

/**
 * Runs a query as whoever is signed in. A request that fails is a reply with `errors`, too.
 *
 * @param {string} query
 * @param {unknown} variables
 * @param {AbortSignal} [signal]
 * @returns {Promise<Reply>}
 */
export async function request(query, variables, signal) {
  const response = await fetch(endpoint, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ query, variables }),
    signal,
  }).catch(() => null);
  if (!response) return { errors: [{ message: "The server cannot be reached." }] };
  const reply = await response.json().catch(() => null);
  if (reply?.data || reply?.errors) return reply;
  return { errors: [{ message: `The server answered with status ${response.status}.` }] };
}

/**
 * The data of a mutation. Throws its first error.
 *
 * @param {string} mutation
 * @param {Record<string, unknown>} variables
 */
export async function mutate(mutation, variables) {
  const { data, errors } = await request(mutation, variables);
  if (errors?.[0]) throw new Error(errors[0].message);
  return data;
}
