//! The files that a roster's `members` name: Entra's, Graph's and Okta's exports, tables and plain lists.
//!
//! Whoever is missing from a file may be pruned, so anything that could be part of a group is refused.

use std::path::{Component, Path};

use zia_model::internal::{Member, MemberFile, ProblemExt};
use zia_model::{Location, Problem, text};

use super::{ReadOptions, entry};
use crate::files::limits::{MAX_ROWS, too_many_rows};
use crate::files::table::{Layout, Row, Table, header_key, is_workbook};
use crate::files::tree::{self, Content, Node};
use crate::files::{self, excerpt};

/// In order of preference.
const LOGIN: &[&str] =
    &["userprincipalname", "upn", "login", "loginname", "loginid", "userlogin", "profilelogin", "username"];
const NAME: &[&str] = &["displayname", "name", "fullname"];
const EMAIL: &[&str] = &["mail", "email", "emailaddress", "primaryemail", "useremail"];
const KIND: &[&str] = &["odatatype", "objecttype", "membertype", "objectclass"];
const DISABLED_STATUSES: [&str; 6] =
    ["suspended", "deprovisioned", "deactivated", "disabled", "inactive", "blocked"];
/// Okta's usual pages.
const PAGE_LENGTHS: [usize; 2] = [200, 1_000];

/// One row or record, by folded key.
struct Entry {
    values: Vec<(String, String)>,
    location: Location,
}

#[derive(Default)]
struct Listed {
    entries: Vec<Entry>,
    /// Whether the members of nested groups are among the entries.
    is_transitive: bool,
    problems: Vec<Problem>,
}

fn refusal(message: impl Into<String>, hint: &str) -> Problem {
    Problem::invalid("members", message).with_hint(hint)
}

/// Fills in the file's people, and returns what is to be said of it.
pub(super) fn load(file: &mut MemberFile, options: &ReadOptions) -> Vec<Problem> {
    let login_column = file.login_column.as_deref().map(key_of);
    let logins = login_column.as_deref().map_or(LOGIN.to_vec(), |column| vec![column]);
    let listed = bytes_of(&file.file, options).and_then(|bytes| list(&bytes, &logins, options));
    let problems =
        listed.map_or_else(|problem| vec![problem], |listed| people_in(listed, &logins, &mut file.people));
    problems.into_iter().map(|problem| problem.inside(&file.file, file.location)).collect()
}

fn bytes_of(name: &str, options: &ReadOptions) -> Result<Vec<u8>, Problem> {
    let outside = || {
        refusal(
            "it is outside the roster's folder",
            "Put it beside the roster, and give its path from there.",
        )
    };
    let folder = options
        .folder
        .as_deref()
        .ok_or_else(|| refusal("the roster has no folder to find it in", "Load the roster from a file."))?;
    let name = name.replace('\\', "/");
    if Path::new(&name).components().any(|part| matches!(part, Component::RootDir | Component::Prefix(_))) {
        return Err(outside());
    }
    // A link inside the folder can lead out of it.
    let path = folder.join(name).canonicalize().map_err(files::unreadable)?;
    let folder = folder.canonicalize().map_err(files::unreadable)?;
    if path.starts_with(folder) { files::read(&path) } else { Err(outside()) }
}

/// `User principal name [userPrincipalName]` goes by its brackets.
fn key_of(header: &str) -> String {
    header_key(
        header
            .split_once('[')
            .and_then(|(_, rest)| rest.split_once(']'))
            .map_or(header, |(inside, _)| inside),
    )
}

fn list(bytes: &[u8], logins: &[&str], options: &ReadOptions) -> Result<Listed, Problem> {
    files::foreign::refuse(bytes)?;
    if !is_workbook(bytes) {
        let (text, warning) = files::decode_text(bytes, options.encoding)?;
        let listed = if text.trim_start().starts_with(['{', '[']) {
            Some(from_json(&tree::json::parse(&text)?, logins)?)
        } else {
            from_lines(&text, logins)?
        };
        if let Some(mut listed) = listed {
            listed.problems.extend(warning);
            return Ok(listed);
        }
    }
    from_table(bytes, logins, options)
}

/// None unless every line is one login or a comment.
fn from_lines(text: &str, logins: &[&str]) -> Result<Option<Listed>, Problem> {
    let mut listed = Listed::default();
    for (number, line) in (1..).zip(text.lines().flat_map(|line| line.split('\r'))) {
        let line = line.trim();
        let is_heading = listed.entries.is_empty() && EMAIL.contains(&header_key(line).as_str());
        if line.is_empty() || line.starts_with('#') || is_heading {
            continue;
        } else if !line.contains('@') || line.contains([',', ';', '\t', '|', ' ']) {
            return Ok(None);
        } else if listed.entries.len() == MAX_ROWS {
            return Err(too_many_rows());
        }
        listed.entries.push(Entry::of_login(line.trim_matches('"'), logins, Location::at_line(number)));
    }
    Ok(Some(listed))
}

fn from_table(bytes: &[u8], logins: &[&str], options: &ReadOptions) -> Result<Listed, Problem> {
    let score = |cells: &[String]| {
        if cells.iter().any(|cell| logins.contains(&key_of(cell).as_str())) {
            Layout::HEADER + cells.len()
        } else {
            0
        }
    };
    let layout = Layout { score: &score, sheet: "members" };
    let no_header = |_| {
        refusal("it has no login column, and is not a list of logins", "Name the column with login_column.")
    };
    let table = Table::read(bytes, layout, options.encoding)?.headed(layout).map_err(no_header)?;
    let keys: Vec<_> = table.header().cells.iter().map(|cell| key_of(cell)).collect();
    let column_of = |names: &[&str]| names.iter().find_map(|name| keys.iter().position(|key| key == name));
    let login = column_of(logins).unwrap_or_default();
    let name = column_of(NAME);
    let mut read = vec![login];
    read.extend(
        [NAME, EMAIL, KIND, &["accountenabled", "enabled"], &["disabled"], &["status"]]
            .into_iter()
            .filter_map(column_of),
    );

    let mut listed = Listed { problems: table.problems(&read, login)?, ..Listed::default() };
    for row in table.rows().iter().filter(|row| !row.is_comment_at(login)) {
        let values = keys.iter().cloned().zip(rejoined(row, keys.len(), name)).collect();
        listed.entries.push(Entry { values, location: table.locate(row, login) });
    }
    Ok(listed)
}

/// Entra can leave a comma in a name unquoted, which gives the row too many cells.
fn rejoined(row: &Row, width: usize, name: Option<usize>) -> Vec<String> {
    let mut cells = row.cells.clone();
    if let (Some(name), Some(surplus @ 1..)) = (name, cells.len().checked_sub(width)) {
        let whole = cells.drain(name..=name + surplus).collect::<Vec<_>>().join(",");
        cells.insert(name, whole);
    }
    cells.iter().map(|cell| text::tidy(cell)).collect()
}

fn from_json(root: &Node, logins: &[&str]) -> Result<Listed, Problem> {
    let is_given = |key: &&str| root.get(key).is_some_and(|value| !value.is_blank());
    if ["error", "errorCode", "odata.error"].iter().any(is_given) {
        return Err(refusal(
            "it holds an error from the identity provider, and no members",
            "Fetch it again.",
        ));
    }
    let records = match root.get("value") {
        Some(records) => records.items()?.to_vec(),
        None => root
            .records(|key| logins.contains(&key_of(key).as_str()) || key == "profile")
            .ok_or_else(|| refusal("it is not a list of members", "Fetch it again."))?,
    };
    let count = root.get("@odata.count").and_then(|count| count.text().ok()?.parse::<usize>().ok());
    if ["@odata.nextLink", "odata.nextLink", "nextLink"].iter().any(is_given)
        || count.is_some_and(|count| count > records.len())
    {
        return Err(refusal(
            "it is only one page of the group",
            "Fetch every page, and join them into one list.",
        ));
    }
    let context = root.get("@odata.context").and_then(|context| context.text().ok()).unwrap_or_default();
    let is_graph = root.get("value").is_some() && root.get("count").is_none();
    let mut listed = Listed { is_transitive: is_graph && !context.contains("/members"), ..Listed::default() };
    if PAGE_LENGTHS.contains(&records.len()) && records.iter().all(|record| record.get("profile").is_some()) {
        let message = format!("it has exactly {} people, as one page of a longer list would", records.len());
        listed
            .problems
            .push(Problem::warning("members", message).with_hint("Check that every page was fetched."));
    }
    for record in &records {
        if let Content::Scalar { text, .. } = &record.content {
            listed.entries.push(Entry::of_login(text, logins, record.location()));
            continue;
        }
        let mut fields = record.get("profile").map(Node::fields).transpose()?.unwrap_or_default();
        fields.extend(record.fields()?);
        let values =
            fields.into_iter().filter_map(|(key, value, _)| Some((key_of(&key), value.text().ok()?)));
        listed.entries.push(Entry { values: values.collect(), location: record.location() });
    }
    Ok(listed)
}

impl Entry {
    fn of_login(login: &str, logins: &[&str], location: Location) -> Self {
        Self {
            values: logins.iter().take(1).map(|key| ((*key).to_owned(), text::tidy(login))).collect(),
            location,
        }
    }

    fn get(&self, keys: &[&str]) -> Option<&str> {
        keys.iter()
            .find_map(|key| self.values.iter().find(|(own, value)| own == key && !value.is_empty()))
            .map(|(_, value)| value.as_str())
    }

    fn flag(&self, keys: &[&str]) -> Result<Option<bool>, Problem> {
        self.get(keys).map(|value| entry::flag(keys.first().copied().unwrap_or_default(), value)).transpose()
    }

    fn is_of_kind(&self, kinds: &[&str]) -> bool {
        let own = self.get(KIND).map(|kind| header_key(kind.rsplit('.').next().unwrap_or(kind)));
        own.is_some_and(|own| kinds.contains(&own.as_str()))
    }

    /// None for a device or an application.
    fn member(&self, logins: &[&str]) -> Result<Option<Member>, Problem> {
        let is_device = self.get(logins).is_none() && self.get(&["deviceid"]).is_some();
        if is_device || self.is_of_kind(&["device", "computer", "serviceprincipal", "orgcontact", "contact"])
        {
            return Ok(None);
        }
        let hint = "Export the group with each member's login, or name its column with login_column.";
        let login = entry::address(self.get(logins).ok_or_else(|| refusal("a member has no login", hint))?);
        if !login.contains('@') || login.contains([' ', ',']) {
            return Err(refusal(format!("\"{}\" is not a login", excerpt(login)), hint));
        }
        let parts: Vec<_> = [self.get(&["firstname", "givenname"]), self.get(&["lastname", "surname"])]
            .into_iter()
            .flatten()
            .collect();
        let is_off = self
            .get(&["status", "userstatus"])
            .is_some_and(|status| DISABLED_STATUSES.contains(&header_key(status).as_str()));
        Ok(Some(Member {
            login: login.to_owned(),
            name: self.get(NAME).map(str::to_owned).or((!parts.is_empty()).then(|| parts.join(" "))),
            email: self.get(EMAIL).filter(|email| email.contains('@')).map(str::to_owned),
            is_disabled: is_off
                || self.flag(&["accountenabled", "enabled"])? == Some(false)
                || self.flag(&["disabled"])? == Some(true),
        }))
    }
}

fn people_in(listed: Listed, logins: &[&str], people: &mut Vec<Member>) -> Vec<Problem> {
    let Listed { entries, is_transitive, mut problems } = listed;
    for entry in &entries {
        let mut tell = |problem: Problem| problems.push(problem.with_location(entry.location));
        if entry.is_of_kind(&["group"]) || entry.flag(&["isgroup"]) == Ok(Some(true)) {
            let name = excerpt(entry.get(NAME).unwrap_or_default());
            let hint = "Export the group's transitive members, which include those of nested groups.";
            tell(match is_transitive {
                true => Problem::warning(
                    "members",
                    format!("the members of the nested group \"{name}\" are taken to be in the file"),
                )
                .with_hint(hint),
                false => refusal(format!("the members of the nested group \"{name}\" are missing"), hint),
            });
            continue;
        }
        match entry.member(logins) {
            Ok(None) => {}
            Ok(Some(member)) => {
                let is_guest = member.login.to_lowercase().contains("#ext#")
                    || entry
                        .get(&["usertype", "membertype"])
                        .is_some_and(|kind| kind.eq_ignore_ascii_case("guest"))
                    || entry.flag(&["isguest"]) == Ok(Some(true));
                if is_guest {
                    let problem = Problem::warning(
                        "guest",
                        format!("{} is a guest from another organization", member.login),
                    );
                    tell(problem.with_hint("If they should not be an admin, take them out of the group."));
                }
                people.push(member);
            }
            Err(problem) => tell(problem),
        }
    }
    if people.is_empty() && !problems.iter().any(Problem::is_error) {
        problems.push(refusal(
            "it is empty of people",
            "Fetch it again. If the group really is empty, take it out of members.",
        ));
    }
    problems
}
