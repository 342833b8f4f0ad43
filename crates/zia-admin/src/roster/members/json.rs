//! Member files in JSON: the replies of Graph, Okta, Google and SCIM, and what PowerShell makes of them.

use serde::de::IgnoredAny;
use zia_model::Problem;

use super::record::Record;
use super::sources::{
    CONTAINERS, FOREIGN_OBJECTS, Meaning, is_telling_key, is_telling_value, key_of, known_key,
};
use super::{Listed, doubt, refusal};
use crate::files::excerpt;
use crate::files::table::header_key;
use crate::files::tree::{self, Content, Node};

/// The keys under which a reply has its list, its next page, and the length of the whole list.
const LISTS: [&str; 4] = ["value", "Resources", "members", "users"];
const NEXT_PAGES: [&str; 5] =
    ["@odata.nextLink", "odata.nextLink", "nextLink", "nextPageToken", "nextCursor"];
const TOTALS: [&str; 2] = ["@odata.count", "totalResults"];
const JOIN_THE_PAGES: &str = "Fetch every page, and join them into one list.";

pub(super) fn read(text: &str, login_column: Option<&str>) -> Result<Listed, Problem> {
    let documents =
        serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>().take(2).flatten().count();
    if documents > 1 && (text.trim_start().starts_with('[') || text.contains("\"@odata.context\"")) {
        return Err(refusal(
            "it holds several pages, one after the other",
            "Join them into one list, as `jq -s add` does for Okta's.",
        ));
    }
    let root = tree::json::parse(text)?;
    let login_column = login_column.or(is_google_group(&root).then_some("email"));
    let nodes = members_in(&root, login_column)?;
    let context = root.get("@odata.context").and_then(|context| context.text().ok()).unwrap_or_default();
    let is_graph = root.get("value").is_some() && root.get("count").is_none();
    let mut listed =
        Listed { may_be_transitive: is_graph && !context.contains("/members"), ..Listed::default() };
    for node in &nodes {
        let record = record_of(node, login_column, &mut listed)?;
        listed.records.push(record);
    }
    if listed.records.iter().any(|record| record.has("userprincipalname"))
        && !listed.records.iter().any(|record| {
            record.has("accountenabled") || record.has("enabled") || record.has("useraccountcontrol")
        })
    {
        let message =
            "it has no accountEnabled, so someone who is disabled at the source is not disabled here";
        listed.problems.push(doubt(message, "Graph sends that key only if $select names it."));
    }
    Ok(listed)
}

/// Its members have no key but `email` to go by, and an empty one has no list.
fn is_google_group(root: &Node) -> bool {
    root.get("kind").is_some_and(|kind| kind.text().is_ok_and(|kind| kind == "admin#directory#members"))
}

fn members_in(root: &Node, login_column: Option<&str>) -> Result<Vec<Node>, Problem> {
    let is_given = |key: &&str| root.get(key).is_some_and(|value| !value.is_blank());
    let schemas = root.get("schemas").and_then(|schemas| schemas.items().ok()).unwrap_or_default();
    let is_scim_error = schemas.iter().any(|schema| schema.text().is_ok_and(|name| name.ends_with(":Error")));
    if is_scim_error || ["error", "errorCode", "odata.error"].iter().any(is_given) {
        return Err(refusal(
            "it holds an error from the identity provider, and no members",
            "Fetch it again.",
        ));
    }
    let is_identity = |key: &str| {
        let is_login = login_column
            .map_or(known_key(key).is_some_and(|key| key.meaning == Meaning::Login), |named| {
                key_of(named) == key_of(key)
            });
        is_login || ["profile", "additionalproperties"].contains(&header_key(key).as_str())
    };
    let total = TOTALS.iter().find_map(|key| root.get(key)?.text().ok()?.parse::<usize>().ok());
    let members = match LISTS.iter().find_map(|key| root.get(key)) {
        Some(list) => list.items()?.to_vec(),
        None if total == Some(0) || is_google_group(root) => Vec::new(),
        None => root
            .records(is_identity)
            .ok_or_else(|| refusal("it is not a list of members", "Fetch it again."))?,
    };
    if NEXT_PAGES.iter().any(is_given) || total.is_some_and(|total| total > members.len()) {
        return Err(refusal("it is only one page of the group", JOIN_THE_PAGES));
    }
    Ok(members)
}

fn record_of(node: &Node, login_column: Option<&str>, listed: &mut Listed) -> Result<Record, Problem> {
    if let Content::Scalar { text, .. } = &node.content {
        return Ok(Record::new(Some(text), None, node.location()));
    }
    let values = values_of(node)?;
    let login = login_column.map(|named| {
        let by_path = values.iter().find(|(path, _)| header_key(path) == header_key(named));
        let own_name = |path: &str| match path.split_once('.') {
            Some((container, name)) if CONTAINERS.contains(&header_key(container).as_str()) => key_of(name),
            Some(_) | None => key_of(path),
        };
        by_path
            .or_else(|| values.iter().find(|(path, _)| own_name(path) == key_of(named)))
            .map_or("", |(_, value)| value.as_str())
    });
    let mut known = Vec::new();
    for (path, value) in &values {
        let is_own = path
            .split_once('.')
            .is_none_or(|(container, _)| !FOREIGN_OBJECTS.contains(&header_key(container).as_str()));
        match known_key(path) {
            Some(key) => known.push((key, value.clone())),
            None if is_own && (is_telling_key(path) || is_telling_value(value)) => {
                listed.unread.insert(format!("the key {}", excerpt(path)));
            }
            None => {}
        }
    }
    let mut record = Record::new(login, known, node.location());
    record.has_profile = node.get("profile").is_some();
    Ok(record)
}

/// Its single values that are not blank, by path. Those of the objects directly in it come first.
fn values_of(node: &Node) -> Result<Vec<(String, String)>, Problem> {
    let mut nested = Vec::new();
    let mut own = Vec::new();
    for (key, value, _) in node.fields()? {
        if let Content::Map(_) = value.content {
            let key = excerpt(&key);
            nested.extend(
                value
                    .fields()?
                    .into_iter()
                    .filter_map(|(inner, value, _)| Some((format!("{key}.{inner}"), value.text().ok()?))),
            );
        } else if let Ok(text) = value.text() {
            own.push((key, text));
        }
    }
    Ok(nested.into_iter().chain(own).filter(|(_, value)| !value.is_empty()).collect())
}
