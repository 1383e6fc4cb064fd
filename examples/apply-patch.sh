#!/bin/sh
# Applies a saved patch to a branch, and prints the branch's new tip. It needs curl, jq and iconv,
# and a token with the scope OBJECTS:RW. Only a plain diff takes a message.
#
#   SPINNEY_TOKEN=spn_... sh examples/apply-patch.sh REPOSITORY_ID BRANCH FILE [MESSAGE]
set -eu
: "${SPINNEY_URL:=http://127.0.0.1:5001}" "${SPINNEY_TOKEN:?set it to a token}"

# jq would replace any other bytes without a word.
if ! iconv -f UTF-8 -t UTF-8 "$3" > /dev/null; then
  echo "$3 is not UTF-8 text; send it as a mail in base64 or quoted-printable" >&2
  exit 1
fi

query='mutation ($id: Int!, $branch: String!, $patch: String!, $message: String) {
  applyPatch(repoId: $id, branch: $branch, patch: $patch, message: $message) { commit { id } }
}'
reply=$(
  jq --null-input --arg query "$query" --argjson id "$1" --arg branch "$2" --rawfile patch "$3" \
    --arg message "${4:-}" '{ $query, variables: { $id, $branch, $patch, $message } }' |
    curl --silent --show-error "$SPINNEY_URL/query" --data-binary @- \
      --header "Authorization: Bearer $SPINNEY_TOKEN" --header 'Content-Type: application/json'
)
printf '%s' "$reply" |
  jq --raw-output '.data.applyPatch.commit.id // (.errors[0].message + "\n" | halt_error(1))'
