// The values that generated documents use. `test_graphql_oracle.py` makes what they name.
// An argument or an input field without samples is never sent, so the server dials no address.

const REVISIONS = ["trunk", "trunk", "HEAD~1", "v1", "missing"];
const PATHS = ["README.md", "src", "src", "src/main.rs", 'é "😀" \\.md', "missing"];
const REPOSITORY_IDS = [1, 1, 1, 1, 1, 1, 1, 2 ** 40];
const BOOLEANS = [true, false];
const TEXTS = [
  "plain",
  "",
  'a """ b "" c',
  'back\\slash \\n \\u0041 \\""" /',
  "Grüße 😀 \u2028 \uFFFD",
  "first\n  second\n\n\tthird",
  "  # no comment, { $x }  ",
];

/** By the name of an argument or an input field, or by `field.argument`. */
const QUERY_SAMPLES = {
  accessible: BOOLEANS,
  author: ["Test", "nobody"],
  base: ["v1", "missing"],
  count: [1, 2, 2, 2, -1],
  cursor: ["bad"],
  filename: ["missing"],
  filter: [{ count: 1 }, { search: "proj" }, { count: 2, search: "o" }, {}],
  firstParent: BOOLEANS,
  from: REVISIONS,
  fromNow: BOOLEANS,
  head: ["trunk"],
  headRepoId: [1, 2 ** 40],
  id: [1, 2 ** 40],
  kind: ["BRANCH", "TAG"],
  nodeId: [...process.env.NODE_IDS.split(" "), "bad"],
  orderBy: ["NAME", "VERSION"],
  path: PATHS,
  query: ["main", "project", "("],
  recursive: BOOLEANS,
  ref: ["trunk", "refs/tags/v1", "missing"],
  repoId: [1],
  repositoryID: [1, 2 ** 40],
  revspec: REVISIONS,
  search: ["v"],
  since: ["2001-01-01T00:00:00Z", "2999-01-01T00:00:00+02:00"],
  tag: ["v1", "missing"],
  username: ["alice", "bob", "missing"],
  "__type.name": ["Ref", "Blob", "Visibility", "Missing"],
  "activity.events": [["REPO_CREATED"], ["GIT_POST_RECEIVE", "REPO_UPDATE"]],
  "activity.owner": ["alice", "missing"],
  "object.id": [process.env.COMMIT, process.env.BLOB, "bad"],
  "objects.ids": [[process.env.COMMIT, "0".repeat(40), process.env.BLOB], [process.env.BLOB], []],
  "organization.name": ["acme", "acme", "missing"],
  "reference.name": ["refs/heads/trunk", "refs/tags/v1", "missing"],
  "repository.name": ["project", "project", "project", "project", "secret"],
  "repository.owner": ["alice", "alice", "alice", "bob"],
  "team.name": ["missing"],
};

/** The mutations that are generated, and the samples of each one's arguments. */
export const MUTATIONS = {
  createCommit: {
    repoId: REPOSITORY_IDS,
    branch: ["trunk"],
    message: TEXTS,
    changes: TEXTS.map((text, index) => [{ path: "note", text, executable: index % 2 === 0 }]),
  },
  createRepository: {
    name: Array.from({ length: 12 }, (_, index) => `new-${index}`),
    visibility: ["PUBLIC", "PRIVATE"],
    description: TEXTS,
  },
  createToken: {
    scopes: [["repo:read"], ["repo:read"], ["repo:read", "user:read"], ["unknown"]],
    label: TEXTS,
    repoIds: [[1]],
  },
  deleteRepository: { id: [2 ** 40] },
  setStarred: { repoId: REPOSITORY_IDS, starred: BOOLEANS },
  setTopics: { repoId: REPOSITORY_IDS, topics: [[], ["git"], ["api", "rust"]] },
  updateProfile: {
    input: TEXTS.flatMap((text) => [{ bio: text, location: "here" }, { displayName: text }]),
  },
  updateRepository: {
    id: REPOSITORY_IDS,
    input: TEXTS.flatMap((description, index) => [
      { description, hasIssues: index % 2 === 0 },
      { description, hasPulls: index % 2 === 0, visibility: "UNLISTED" },
      { readme: description, visibility: "PUBLIC" },
    ]),
  },
};

/** All that those mutations change, with counts that show how often they ran. */
export const STATE = `{
  me { displayName location bio repositories { totalCount } }
  tokens { totalCount }
  repository(owner: "alice", name: "project") {
    description readme visibility hasIssues hasPulls topics starred
    auditLog { totalCount }
    log(count: 1) { totalCount results { message tree { id } } }
  }
}`;

/** What may be selected beneath a mutation: values that two servers agree on. */
export const REPRODUCIBLE_FIELDS = {
  Commit: ["message", "summary"],
  Entity: ["id", "canonicalName", "repositories"],
  NewToken: ["token"],
  Organization: ["id", "name"],
  Repository: ["id", "name", "description", "visibility", "hasIssues", "topics", "owner", "forks"],
  RepositoryCursor: ["totalCount"],
  Token: ["id", "label", "scopes", "repositoryIds"],
  User: ["id", "username", "displayName", "location", "bio"],
};

/** Values that may change between the server's run of a query and the reference's. */
export const CHANGING_FIELDS = {
  ActivityCursor: ["resume"],
  GitEvent: ["cursor"],
  ReleaseEvent: ["cursor"],
  RepositoryEvent: ["cursor"],
  StatusEvent: ["cursor"],
  Token: ["lastUsed"],
  WebhookPayload: ["cursor"],
};

/** The parts of introspection whose order and content the specification fixes. */
export const INTROSPECTION_FIELDS = {
  __Schema: ["queryType", "mutationType"],
  __Type: ["name", "kind", "ofType"],
};

/** Fields that are chosen more often, since most types lie behind them. */
export const FAVORED_FIELDS = ["repository", "owner", "results", "object", "follow", "path", "log"];

/**
 * @param {string} field
 * @param {string} argument
 * @returns {unknown[] | undefined}
 */
export function samplesOf(field, argument) {
  if (field in MUTATIONS) {
    return MUTATIONS[field][argument];
  }
  return QUERY_SAMPLES[`${field}.${argument}`] ?? QUERY_SAMPLES[argument];
}

/**
 * How often an optional argument is given, in percent.
 * @param {string} field
 * @param {string} argument
 */
export function frequencyOf(field, argument) {
  if (field === "repository") {
    return argument === "id" ? 0 : 100;
  }
  return argument === "cursor" ? 15 : 30;
}
