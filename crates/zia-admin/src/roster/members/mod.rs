//! The files that a roster's `members` name: identity providers' exports, tables and plain lists.
//!
//! Whoever is missing from a file may be pruned, so anything that could be part of a group is refused.

mod json;
mod lists;
mod record;
mod sources;
mod tables;
mod unread;

use std::collections::BTreeSet;
use std::path::{Component, Path};

use record::{Kind, Record, Standing};
use zia_model::Problem;
use zia_model::internal::{Member, MemberFile, ProblemExt};

use super::ReadOptions;
use crate::files::table::is_workbook;
use crate::files::{self, excerpt};

const UNREAD_NAMED: usize = 10;

/// What a file holds, before anything is made of it.
#[derive(Default)]
struct Listed {
    records: Vec<Record>,
    /// Whether the members of nested groups may be among the records.
    may_be_transitive: bool,
    /// A key for the status that the file has, whether or not any member has a value under it.
    blank_status: Option<&'static str>,
    /// The keys and values that may say that someone is switched off or is no person, and are not understood.
    unread: BTreeSet<String>,
    problems: Vec<Problem>,
}

fn refusal(message: impl Into<String>, hint: &str) -> Problem {
    Problem::invalid("members", message).with_hint(hint)
}

fn doubt(message: impl Into<String>, hint: &str) -> Problem {
    Problem::warning("members", message).with_hint(hint)
}

/// An error body can look like an empty group, so one is believed only if all else in its file is usual.
fn unusual_beside_no_members(what: &str) -> Problem {
    refusal(
        format!(
            "the file lists no members and contains \"{}\", which may be an error message",
            excerpt(what)
        ),
        "Export the group again. For a group that is empty, write [] or a header with only the login column.",
    )
}

impl Listed {
    /// A title, a sheet's name or a comment can say what holds for everyone, or for those below it.
    fn note_remark(&mut self, remark: &str) {
        if unread::tells_of_leaving(remark) {
            self.unread.insert(format!("the remark \"{}\"", excerpt(remark)));
        }
    }
}

/// Fills in the file's people, and returns what is to be said of it.
pub(super) fn load(file: &mut MemberFile, options: &ReadOptions) -> Vec<Problem> {
    let listed =
        bytes_of(&file.file, options).and_then(|bytes| list(&bytes, file.login_column.as_deref(), options));
    let rivals = listed.iter().flat_map(|listed| &listed.records).find_map(Record::rival_logins);
    let mut problems =
        listed.map_or_else(|problem| vec![problem], |listed| people_in(listed, &mut file.people));
    if let (Some((taken, rival)), None) = (rivals, &file.login_column) {
        let message = format!("logins are taken from {taken}, though {rival} gives some members another");
        problems.push(doubt(message, "Say which is meant, with login_column."));
    }
    if file.people.is_empty() && !file.allow_empty && !problems.iter().any(Problem::is_error) {
        problems.push(refusal(
            "the file lists no members",
            "Export the group again. If the group may really be empty, give its entry allow_empty: true.",
        ));
    }
    problems.into_iter().map(|problem| problem.inside(&file.file, file.location)).collect()
}

fn bytes_of(name: &str, options: &ReadOptions) -> Result<Vec<u8>, Problem> {
    let outside = || {
        refusal(
            "the file is outside the roster's folder",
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

fn list(bytes: &[u8], login_column: Option<&str>, options: &ReadOptions) -> Result<Listed, Problem> {
    files::foreign::refuse(bytes)?;
    if is_workbook(bytes) {
        return tables::read(bytes, login_column, options)?.ok_or_else(|| lists::why_not(""));
    }
    let (text, warning) = files::decode_text(bytes, options.encoding)?;
    if text.trim().is_empty() {
        return Err(refusal(
            "the file is empty, which suggests a failed download",
            "Export the group again.",
        ));
    }
    let listed = if text.trim_start().starts_with(['{', '[']) {
        Some(json::read(&text, login_column)?)
    } else {
        lists::read(&text)?
    };
    let Some(mut listed) = listed else {
        return tables::read(bytes, login_column, options)?.ok_or_else(|| lists::why_not(&text));
    };
    listed.problems.extend(warning);
    Ok(listed)
}

fn people_in(listed: Listed, people: &mut Vec<Member>) -> Vec<Problem> {
    let Listed { records, may_be_transitive, blank_status, mut unread, mut problems } = listed;
    problems.extend(sources::page_warning(&records));
    let enabling_key = records.iter().find_map(Record::enabling_key).or(blank_status);
    for record in &records {
        let problem = match record.kind(&mut unread) {
            Kind::Group => Some(nested_group(record, may_be_transitive)),
            Kind::NoPerson => record.login().ok().map(|login| {
                doubt(
                    format!("{login} is not a person by its type, and is skipped"),
                    "If this login should be an admin, give it an entry under admins.",
                )
            }),
            Kind::Person | Kind::Guest => {
                if let (Some(key), None) = (enabling_key, record.enabling_key()) {
                    unread.insert(format!("a blank under {key}"));
                }
                if let Some(name) = record.name().filter(|name| unread::tells_of_leaving(name))
                    && record.gist().2 == Some(record::Standing::On)
                {
                    unread.insert(format!("the name \"{}\"", files::excerpt(&name)));
                }
                add_person(record, people, &mut unread).unwrap_or_else(Some)
            }
        };
        problems.extend(problem.map(|problem| problem.with_location(record.location)));
    }
    if !unread.is_empty() {
        let named: Vec<_> = unread.iter().take(UNREAD_NAMED).map(String::as_str).collect();
        let more = if unread.len() > UNREAD_NAMED {
            format!(" and {} more", unread.len() - UNREAD_NAMED)
        } else {
            String::new()
        };
        let message = format!("a possible status or account type was not read: {}{more}", named.join(", "));
        problems.push(doubt(
            message,
            "Leave disabled members and non-person accounts out of the export, or add an \"enabled\" column.",
        ));
    }
    problems
}

/// Gives any warning about them.
fn add_person(
    record: &Record,
    people: &mut Vec<Member>,
    unread: &mut BTreeSet<String>,
) -> Result<Option<Problem>, Problem> {
    let login = record.login()?;
    let standing = record.standing(unread)?;
    if standing == Standing::NotYet {
        return Ok(Some(doubt(
            format!("{login} is staged, pending or only invited, and is skipped"),
            "They count once they are active.",
        )));
    }
    people.push(Member {
        login: login.to_owned(),
        name: record.name(),
        email: record.email(),
        is_disabled: standing == Standing::Off,
    });
    let is_guest = login.to_lowercase().contains("#ext#") || record.kind(unread) == Kind::Guest;
    Ok(is_guest.then(|| {
        Problem::warning("guest", format!("{login} is a guest from another organization"))
            .with_hint("If they should not be an admin, take them out of the group.")
    }))
}

fn nested_group(record: &Record, may_be_transitive: bool) -> Problem {
    let name = excerpt(&record.name().or(record.login.clone()).unwrap_or_default());
    if !may_be_transitive {
        let hint = "Export the group's transitive members, which include those of nested groups.";
        return refusal(format!("the members of the nested group \"{name}\" are missing"), hint);
    }
    doubt(
        format!(
            "the members of the nested group \"{name}\" are taken to be in the file; if they are not, any removals may be of them"
        ),
        "Export people only, from /transitiveMembers/microsoft.graph.user.",
    )
}
