/**
 * The parts of the schema that pages read. An object holds only the fields that its query selected.
 *
 * @typedef {"READ" | "TRIAGE" | "WRITE" | "MAINTAIN" | "ADMIN"} Role
 * @typedef {"FILE" | "EXECUTABLE" | "SYMLINK" | "DIRECTORY" | "SUBMODULE"} EntryKind
 * @typedef {{ name: string, email: string, time: string }} Signature
 * @typedef {{ startLine: number, lineCount: number, commit: Commit }} BlameRange
 * @typedef {{ ahead: number, behind: number }} Comparison
 * @typedef {{ shortName: string, revspec: string, commit: Commit | null }} Ref
 * @typedef {{ user: { username: string }, role: Role }} Collaborator
 * @typedef {{ username: string, organizations: Paged<{ name: string }> }} Me
 */

/**
 * @template T
 * @typedef {{ results: T[], cursor: string | null, totalCount: number }} Paged
 */

/**
 * @typedef {object} Repository
 * @property {number} id
 * @property {string} name
 * @property {string} fullName
 * @property {string | null} description
 * @property {string | null} homepage
 * @property {"PUBLIC" | "UNLISTED" | "PRIVATE"} visibility
 * @property {string[]} topics
 * @property {string} updated
 * @property {boolean} archived
 * @property {boolean} empty
 * @property {"INITIALIZING" | "READY" | "FAILED"} status
 * @property {string | null} failure
 * @property {string} defaultBranch
 * @property {{ revspec: string } | null} HEAD
 * @property {string} cloneUrl
 * @property {string | null} sshUrl
 * @property {Role | null} role
 * @property {boolean} starred
 * @property {number} starCount
 * @property {{ fullName: string } | null} parent
 * @property {Paged<Ref>} branches
 * @property {Paged<Ref>} tags
 */

/**
 * @typedef {object} Commit
 * @property {string} id
 * @property {string} shortId
 * @property {string} summary
 * @property {string} message
 * @property {Signature} author
 * @property {Signature} committer
 * @property {Commit[]} parents
 * @property {Paged<FileChange>} changes
 */

/**
 * @typedef {object} FileChange
 * @property {string} kind
 * @property {string} path
 * @property {string | null} oldPath
 * @property {number} additions
 * @property {number} deletions
 * @property {boolean} binary
 * @property {string | null} patch
 */

/**
 * @typedef {object} TreeEntry
 * @property {string} id
 * @property {string} name
 * @property {string} path
 * @property {EntryKind} kind
 * @property {string | null} rawUrl
 * @property {string[] | null} highlighted
 * @property {Commit | null} lastCommit
 * @property {{ size?: number, truncated?: boolean, url?: string | null }} object
 */

/**
 * What an address names. Parts that it lacks are empty.
 *
 * @typedef {object} Route
 * @property {string} view
 * @property {string} owner
 * @property {string} name
 * @property {string} ref
 * @property {string} path
 * @property {URLSearchParams} search
 */

/**
 * A page is one query, and a way to draw its answer.
 *
 * @template Data
 * @typedef {object} Page
 * @property {string} query
 * @property {(route: Route) => Record<string, unknown>} variables
 * @property {(data: Data & Viewer, route: Route) => View} draw
 */

/**
 * @typedef {{ currentToken: { username: string } | null }} Viewer
 * @typedef {{ title: string, content: Child, pending?: boolean } | { redirect: string }} View
 * @typedef {Node | string | false | null | undefined | Children} Child
 * @typedef {Child[]} Children
 */

export {};
