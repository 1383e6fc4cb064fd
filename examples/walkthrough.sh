#!/bin/sh
# Creates a repository, pushes to it, reads it, forks it, syncs the fork, and deletes both.
# The token needs the scope repo:write.
#
#   SPINNEY_URL=http://127.0.0.1:5001 SPINNEY_TOKEN=spn_... sh examples/walkthrough.sh
set -eu
: "${SPINNEY_URL:=http://127.0.0.1:5001}" "${SPINNEY_TOKEN:?set it to a token}"

step() { printf '\n# %s\n' "$1"; }
get() { curl --silent --show-error --fail --header "Authorization: Bearer $SPINNEY_TOKEN" "$@"; }

# graphql QUERY [VARIABLES] prints the reply and leaves it in $reply.
graphql() {
  reply=$(get "$SPINNEY_URL/query" --header 'Content-Type: application/json' \
    --data "{\"query\": \"$1\", \"variables\": {${2:-}}}")
  printf '%s\n' "$reply"
  # A field's error comes with status 200.
  case $reply in *'"errors":'*) exit 1 ;; esac
}

# field NAME prints a plain value from $reply. A real script would use jq.
field() {
  value=${reply#*\""$1"\":}
  value=${value%%[,\}]*}
  value=${value#\"}
  printf '%s' "${value%\"}"
}

# commit MESSAGE LINE adds a line to the README and pushes it.
commit() {
  echo "$2" >> README.md
  git add README.md
  git -c user.name=Alice -c user.email=alice@example.com commit --quiet --message "$1"
  git push --quiet "$remote" trunk
}

step 'Create a repository'
graphql 'mutation ($name: String!) { createRepository(name: $name, visibility: PRIVATE) { id rid cloneUrl } }' \
  '"name": "walkthrough"'
id=$(field id) rid=$(field rid) url=$(field cloneUrl)

step 'Push to it, with the token as the password'
remote="${url%%://*}://git:$SPINNEY_TOKEN@${url#*://}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git init --quiet --initial-branch=trunk
commit 'Say hello' 'Hello'

step 'Read its history and its files'
graphql 'query ($rid: ID!) { repository(rid: $rid) { log { results { shortId summary } } tree { entries { results { name } } } } }' \
  "\"rid\": \"$rid\""

step 'Give it topics'
graphql 'mutation ($id: Int!, $topics: [String!]!) { setTopics(repoId: $id, topics: $topics) { topics } }' \
  "\"id\": $id, \"topics\": [\"example\", \"graphql\"]"

step 'Fork it'
graphql 'mutation ($id: Int!, $name: String!) { forkRepository(repoId: $id, name: $name) { id fullName } }' \
  "\"id\": $id, \"name\": \"walkthrough-fork\""
fork_id=$(field id) fork_name=$(field fullName)

step 'Push again, and bring the fork up to date'
commit 'Say more' 'Hello again'
graphql 'mutation ($id: Int!) { syncFork(repoId: $id) { merged oldId newId } }' "\"id\": $fork_id"

step 'Download a file from the fork'
get "$SPINNEY_URL/$fork_name/raw/trunk/README.md"

step 'Delete both'
for each in "$fork_id" "$id"; do
  graphql 'mutation ($id: Int!) { deleteRepository(id: $id) { fullName } }' "\"id\": $each"
done
