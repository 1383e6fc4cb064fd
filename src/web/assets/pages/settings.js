/** @import { Child, Collaborator, Page, Paged, Repository } from "../types.js" */
import { mutate } from "../api.js";
import { h } from "../dom.js";
import { go, link, refresh } from "../navigation.js";
import { choice, field, form, visibilityChoice } from "../parts/forms.js";
import { FRAME, frame, hasRole, ROLES } from "../parts/frame.js";
import { pager } from "../parts/lists.js";
import { signInFirst, state } from "../parts/states.js";
import { avatar, inWords } from "../parts/text.js";
import { pageUrl } from "../urls.js";

/** @typedef {Repository & { collaborators: Paged<Collaborator> }} Selected */

const UPDATE = `mutation Update($id: Int!, $input: RepoInput!) {
  updateRepository(id: $id, input: $input) { id }
}`;
const SET_TOPICS = `mutation SetTopics($id: Int!, $topics: [String!]!) {
  setTopics(repoId: $id, topics: $topics) { id }
}`;
const SET_ROLE = `mutation SetRole($id: Int!, $username: String!, $role: Role!) {
  setCollaborator(repoId: $id, username: $username, role: $role) { role }
}`;
const REMOVE = `mutation Remove($id: Int!, $username: String!) {
  removeCollaborator(repoId: $id, username: $username) { id }
}`;
const DELETE = "mutation Delete($id: Int!) { deleteRepository(id: $id) { id } }";

/**
 * @param {string} mutation
 * @param {Record<string, unknown>} variables
 * @param {string} notice
 */
async function save(mutation, variables, notice) {
  await mutate(mutation, variables);
  refresh(notice);
}

/**
 * @param {string} heading
 * @param {Child[]} children
 */
function section(heading, ...children) {
  return h("section", { class: "box sheet" }, h("h2", {}, heading), children);
}

/** @param {Selected} repository */
function details({ id, description, homepage }) {
  return form(
    (input) => save(UPDATE, { id, input }, "The details are saved."),
    field("Description", { name: "description", value: description }),
    field("Website", { name: "homepage", type: "url", value: homepage }),
    h("button", {}, "Save details"),
  );
}

/** @param {Selected} repository */
function topics(repository) {
  return form(
    ({ names = "" }) => {
      const variables = { id: repository.id, topics: names.split(/[\s,]+/).filter(Boolean) };
      return save(SET_TOPICS, variables, "The topics are saved.");
    },
    field("Topics, with spaces between them", {
      name: "names",
      value: repository.topics.join(" "),
    }),
    h("button", {}, "Save topics"),
  );
}

/** @param {Selected} repository */
function access({ id, visibility }) {
  return form(
    (input) => save(UPDATE, { id, input }, "The visibility is saved."),
    visibilityChoice(visibility),
    h("button", {}, "Save visibility"),
  );
}

/** @param {Selected} repository */
function people({ id, collaborators }) {
  const items = collaborators.results.map(({ user: { username }, role }) =>
    h(
      "li",
      {},
      avatar(username),
      h(
        "div",
        { class: "grow" },
        link(pageUrl(username), username),
        h("span", { class: "badge" }, inWords(role)),
      ),
      form(
        () => save(REMOVE, { id, username }, `${username} is no longer a collaborator.`),
        h("button", { class: "danger", "aria-label": `Remove ${username}` }, "Remove"),
      ),
    ),
  );
  const roles = ROLES.map((role) => [role, inWords(role)]);
  return [
    items.length > 0
      ? h("ul", { class: "rows" }, items)
      : h("p", { class: "muted" }, "Nobody yet."),
    pager(collaborators),
    form(
      (values) => save(SET_ROLE, { id, ...values }, `The role of ${values.username} is saved.`),
      h(
        "div",
        { class: "fields" },
        field("Username", { name: "username", required: true, autocapitalize: "off" }),
        choice("Role", "role", roles, "WRITE"),
      ),
      h("button", {}, "Add or change"),
    ),
  ];
}

/** @param {Selected} repository */
function deletion({ id, fullName }) {
  return form(
    async ({ confirmation }) => {
      if (confirmation !== fullName)
        throw new Error(`That is not ${fullName}. Nothing was deleted.`);
      await mutate(DELETE, { id });
      go(pageUrl(fullName.split("/")[0] ?? ""), `${fullName} is deleted.`);
    },
    field(`Type ${fullName} to confirm`, {
      name: "confirmation",
      required: true,
      autocapitalize: "off",
    }),
    h("button", { class: "danger" }, "Delete repository"),
  );
}

/** @type {Page<{ repository: Selected | null }>} */
export const settings = {
  query: `query Settings($owner: String!, $name: String!, $cursor: Cursor) {
  currentToken { username }
  repository(owner: $owner, name: $name) {
    description homepage topics
    collaborators(count: 100, cursor: $cursor) {
      cursor
      results { user { username } role }
    }
    ...Frame
  }
}

${FRAME}`,

  variables: ({ owner, name, search }) => ({ owner, name, cursor: search.get("cursor") }),

  draw(data) {
    if (!data.currentToken) return signInFirst();
    return frame(data, { tab: "Settings" }, (repository) => {
      if (!hasRole(repository, "WRITE")) {
        return state(
          "You cannot change these settings",
          "That takes the write role, or a higher one.",
        );
      }
      return [
        section(
          "About",
          hasRole(repository, "MAINTAIN") && details(repository),
          topics(repository),
        ),
        hasRole(repository, "ADMIN") && [
          section("Access", access(repository)),
          section("Collaborators", people(repository)),
          section("Delete this repository", deletion(repository)),
        ],
      ];
    });
  },
};
