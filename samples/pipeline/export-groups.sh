#!/bin/bash
# Writes groups/NAME.json for each line "NAME GROUP-ID" of groups.txt: every page, people only, with their status.
# It reads Okta if OKTA_URL is set, and otherwise Entra. It needs curl and jq.
set -euo pipefail
shopt -s inherit_errexit

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The header comes from a file, so that no token is ever an argument.
fetch() {
    curl --silent --show-error --fail --retry 3 --header "@$work/headers" --dump-header "$work/reply" --output "$work/page" "$1"
}

sign_in_to_entra() {
    local token
    token=$(printf %s "$ENTRA_CLIENT_SECRET" | curl --silent --show-error --fail \
        --data-urlencode client_secret@- --data "client_id=$ENTRA_CLIENT_ID" --data grant_type=client_credentials \
        --data-urlencode "scope=$GRAPH_URL/.default" "$ENTRA_URL/$ENTRA_TENANT_ID/oauth2/v2.0/token" |
        jq --null-input --exit-status --raw-output 'input | .access_token')
    printf 'Authorization: Bearer %s\nConsistencyLevel: eventual\n' "$token" > "$work/headers"
}

entra_pages() {
    local url="$GRAPH_URL/v1.0/groups/$1/transitiveMembers/microsoft.graph.user"
    url+='?$count=true&$top=999&$select=userPrincipalName,displayName,mail,userType,accountEnabled'
    while [ -n "$url" ]; do
        fetch "$url"
        jq --null-input --exit-status 'input | .value | arrays' "$work/page"
        url=$(jq --raw-output '."@odata.nextLink" // empty' "$work/page")
    done
}

okta_pages() {
    local url="$OKTA_URL/api/v1/groups/$1/users?limit=200"
    while [ -n "$url" ]; do
        fetch "$url"
        jq --null-input --exit-status 'input | arrays | map({status, profile: (.profile | {login, email, firstName, lastName})})' "$work/page"
        url=$(grep --ignore-case '^link:' "$work/reply" | sed -n 's/.*<\([^>]*\)>; *rel="next".*/\1/p' || true)
    done
}

if [ -n "${OKTA_URL:-}" ]; then
    pages=okta_pages
    printf 'Authorization: SSWS %s\nAccept: application/json\n' "$OKTA_TOKEN" > "$work/headers"
else
    pages=entra_pages
    : "${ENTRA_URL:=https://login.microsoftonline.com}" "${GRAPH_URL:=https://graph.microsoft.com}"
    sign_in_to_entra
fi

# A file appears only once it is whole, and none is left from an earlier run.
mkdir -p groups
rm -f groups/*.json
sed $'1s/^\xef\xbb\xbf//' groups.txt | tr -d '\r' | while read -r name id || [ -n "$name" ]; do
    case $name in '' | '#'*) continue ;; esac
    if [ -e "groups/$name.json" ]; then
        echo "groups.txt has the name $name twice" >&2
        exit 1
    fi
    "$pages" "$id" > "$work/pages"
    jq --slurp --exit-status add "$work/pages" > "$work/group"
    mv "$work/group" "groups/$name.json"
done
