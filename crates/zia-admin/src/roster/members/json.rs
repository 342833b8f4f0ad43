//! Member files in JSON: the replies of Graph, Okta, Google and SCIM, and what PowerShell makes of them.

use serde::de::IgnoredAny;
use std::collections::BTreeMap;
use zia_model::Problem;

use super::record::Record;
use super::sources::{CONTAINERS, FOREIGN_OBJECTS, Key, Meaning, key_of, known_key};
use super::unread::{Unknown, is_telling_value};
use super::{Listed, doubt, refusal, unusual_beside_no_members};
use crate::files::excerpt;
use crate::files::table::header_key;
use crate::files::tree::{self, Content, Node};

/// The keys under which a reply has its list, and the length of the whole list.
const LISTS: [&str; 4] = ["value", "Resources", "members", "users"];

const TOTALS: [&str; 2] = ["@odata.count", "totalResults"];
/// Parts of a key that says that there is another page.
const SIGNS_OF_MORE: [&str; 9] = [
    "nextlink",
    "nextpage",
    "nextcursor",
    "nexttoken",
    "nexturl",
    "hasmore",
    "continuation",
    "skiptoken",
    "truncated",
];
/// Keys that only an error has.
const ERRORS: [&str; 5] = ["error", "errors", "errorcode", "errorsummary", "odataerror"];
/// All that the sources' replies have beside their list, apart from a sign of more.
const BESIDE_A_LIST: &str = "odatacontext odatacount odatadeltalink kind etag schemas totalresults itemsperpage \
    startindex count total id externalid displayname meta";
/// How many unknown keys are told apart by their values. Any others are judged one value at a time.
const MOST_KEYS_TALLIED: usize = 1_000;
/// How far into a record a status is looked for.
const DEEPEST: usize = 4;
const JOIN_THE_PAGES: &str = "Fetch every page, and join them into one list.";

pub(super) fn read(text: &str, login_column: Option<&str>) -> Result<Listed, Problem> {
    if has_several_pages(text) {
        return Err(refusal(
            "the file has several pages, one after the other",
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
    let mut unknown = BTreeMap::new();
    for node in &nodes {
        let record = record_of(node, login_column, &mut unknown, &mut listed)?;
        listed.records.push(record);
    }
    let telling = unknown.iter().filter(|(_, values)| values.is_telling(nodes.len()));
    listed.unread.extend(telling.map(|(path, _)| format!("the key {}", excerpt(path))));
    let first_keys = nodes.first().and_then(|node| node.fields().ok()).unwrap_or_default();
    listed.blank_status =
        first_keys.iter().filter_map(|(key, ..)| known_key(key)).find(Key::says_enabled).map(|key| key.name);
    let is_from_entra = (!context.is_empty() && !listed.records.is_empty())
        || listed.records.iter().any(|record| record.has("userprincipalname"));
    if is_from_entra
        && !listed.records.iter().any(|record| {
            record.has("accountenabled") || record.has("enabled") || record.has("useraccountcontrol")
        })
    {
        let message =
            "the file has no accountEnabled, so someone who is disabled at the source is not disabled here";
        listed.problems.push(doubt(message, "Graph sends that key only if $select names it."));
    }
    Ok(listed)
}

/// As opposed to JSON Lines of single members.
fn has_several_pages(text: &str) -> bool {
    let documents =
        serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>().take(2).flatten().count();
    let first =
        || serde_json::Deserializer::from_str(text).into_iter::<BTreeMap<String, IgnoredAny>>().next();
    let is_page =
        || first().and_then(Result::ok).is_some_and(|keys| LISTS.iter().any(|list| keys.contains_key(*list)));
    documents > 1 && (text.trim_start().starts_with('[') || is_page())
}

/// Its members have no key but `email` to go by, and an empty one has no list.
fn is_google_group(root: &Node) -> bool {
    root.get("kind").is_some_and(|kind| kind.text().is_ok_and(|kind| kind == "admin#directory#members"))
}

fn members_in(root: &Node, login_column: Option<&str>) -> Result<Vec<Node>, Problem> {
    let keys = keys_with_values(root);
    let schemas = root.get("schemas").and_then(|schemas| schemas.items().ok()).unwrap_or_default();
    let is_scim_error = schemas.iter().any(|schema| schema.text().is_ok_and(|name| name.ends_with(":Error")));
    let error = || {
        refusal(
            "the file holds an error from the identity provider, and no members",
            "Export the group again.",
        )
    };
    if is_scim_error || keys.iter().any(|key| ERRORS.contains(&key.as_str())) {
        return Err(error());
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
        Some(list) if list.is_blank() && total != Some(0) => return Err(error()),
        Some(list) => list.items()?.to_vec(),
        None if total == Some(0) || is_google_group(root) => Vec::new(),
        None if is_one_member(root) => return Ok(vec![root.clone()]),
        None => {
            return root
                .records(is_identity)
                .ok_or_else(|| refusal("the file is not a list of members", "Export the group again."));
        }
    };
    let own_keys = root.fields()?;
    let nested = own_keys.iter().flat_map(|(_, value, _)| keys_with_values(value));
    let has_more = keys
        .into_iter()
        .chain(nested)
        .any(|key| key == "next" || SIGNS_OF_MORE.iter().any(|sign| key.contains(sign)));
    if has_more || total.is_some_and(|total| total > members.len()) {
        return Err(refusal("the file is only one page of the group", JOIN_THE_PAGES));
    }
    let is_usual = |key: &str, value: &Node| {
        let key = header_key(key);
        let says_no_more = key == "next" || SIGNS_OF_MORE.iter().any(|sign| key.contains(sign));
        says_no_more
            || value.is_blank()
            || value.items().is_ok_and(<[Node]>::is_empty)
            || BESIDE_A_LIST.split(' ').any(|usual| usual == key)
    };
    if members.is_empty()
        && let Some((key, ..)) = own_keys.iter().find(|(key, value, _)| !is_usual(key, value))
    {
        return Err(unusual_beside_no_members(key));
    }
    Ok(members)
}

/// The keys of an object whose values are not blank, false or an empty list.
fn keys_with_values(node: &Node) -> Vec<String> {
    let says_nothing = |value: &Node| {
        value.is_blank()
            || value.text().is_ok_and(|text| text == "false")
            || value.items().is_ok_and(<[Node]>::is_empty)
    };
    let fields = node.fields().unwrap_or_default();
    fields
        .into_iter()
        .filter(|(_, value, _)| !says_nothing(value))
        .map(|(key, ..)| header_key(&key))
        .collect()
}

/// PowerShell writes a group of one without a list around it.
fn is_one_member(root: &Node) -> bool {
    let has_login = |(path, _): &(String, String)| {
        path.contains('.') && known_key(path).is_some_and(|key| key.meaning == Meaning::Login)
    };
    let is_container = |key: &String| CONTAINERS.contains(&key.as_str());
    keys_with_values(root).iter().any(is_container)
        && values_of(root).is_ok_and(|values| values.iter().any(has_login))
}

/// The values of the keys that are not known are added to `unknown`.
fn record_of(
    node: &Node,
    login_column: Option<&str>,
    unknown: &mut BTreeMap<String, Unknown>,
    listed: &mut Listed,
) -> Result<Record, Problem> {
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
    let is_login = |path: &str| known_key(path).is_some_and(|key| key.meaning == Meaning::Login);
    let has_own_login = values.iter().any(|(path, _)| !path.contains('.') && is_login(path));
    let has_own_status = values.iter().any(|(path, _)| path == "status");
    for (path, value) in &values {
        let mut containers = path.split('.').rev().skip(1);
        let is_own = !containers.any(|container| FOREIGN_OBJECTS.contains(&header_key(container).as_str()));
        // As in a list of attributes, each with a name and a value.
        let names_a_status = || {
            path.contains('.')
                && ["name", "key"].iter().any(|end| path.ends_with(end))
                && known_key(value).is_some_and(|key| key.says_enabled() || key.meaning == Meaning::Disabled)
        };
        match known_key(path) {
            Some(key) if key.meaning == Meaning::Login && has_own_login && path.contains('.') => {}
            // Beside Okta's own status, one in the profile is the customer's, and may mean anything.
            Some(key) if key.meaning == Meaning::Status && has_own_status && path.contains('.') => {
                if is_telling_value(value) {
                    listed.unread.insert(format!("the key {}", excerpt(path)));
                }
            }
            Some(key) => known.push((key, value.clone())),
            None if !is_own || Some(value.as_str()) == login => {}
            None if names_a_status() => {
                listed.unread.insert(format!("\"{}\" under {}", excerpt(value), excerpt(path)));
            }
            None if unknown.len() < MOST_KEYS_TALLIED || unknown.contains_key(path) => {
                unknown.entry(path.clone()).or_insert_with(|| Unknown::under(path)).add(value);
            }
            None => {
                let mut alone = Unknown::under(path);
                alone.add(value);
                if alone.is_telling(1) {
                    listed.unread.insert(format!("the key {}", excerpt(path)));
                }
            }
        }
    }
    let mut record = Record::new(login, known, node.location());
    record.has_profile = node.get("profile").is_some();
    Ok(record)
}

/// Its values that are not blank, by path, with a list's one by one. Those of the objects in it come first.
fn values_of(node: &Node) -> Result<Vec<(String, String)>, Problem> {
    let mut values = Vec::new();
    add_values(node, "", DEEPEST, &mut values)?;
    values.retain(|(_, value)| !value.is_empty());
    Ok(values)
}

fn add_values(
    node: &Node,
    prefix: &str,
    depth: usize,
    values: &mut Vec<(String, String)>,
) -> Result<(), Problem> {
    const ITEMS_READ: usize = 10;
    const ATTRIBUTES_READ: usize = 100;
    let mut own = Vec::new();
    for (key, value, _) in node.fields()? {
        let path = format!("{prefix}{}", key.chars().take(200).collect::<String>());
        match &value.content {
            // Graph's sign that a member has left, whatever it holds.
            Content::Map(_) if key == "@removed" => own.push((path, "true".to_owned())),
            Content::Map(_) if depth > 1 => {
                add_values(value, &format!("{}.", excerpt(&path)), depth - 1, values)?
            }
            Content::List(items)
                if depth > 1 && items.iter().any(|item| matches!(item.content, Content::Map(_))) =>
            {
                for item in
                    items.iter().filter(|item| matches!(item.content, Content::Map(_))).take(ATTRIBUTES_READ)
                {
                    add_values(item, &format!("{}.", excerpt(&path)), 1, values)?;
                }
            }
            // Of several logins or names, none is known to be the one.
            Content::List(items)
                if known_key(&path).is_none_or(|key| !key.meaning.is_text() || items.len() == 1) =>
            {
                own.extend(
                    items.iter().take(ITEMS_READ).filter_map(|item| Some((path.clone(), item.text().ok()?))),
                );
            }
            _ => own.extend(value.text().ok().map(|text| (path, text))),
        }
    }
    values.append(&mut own);
    Ok(())
}
