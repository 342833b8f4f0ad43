//! Member files that hold nothing but logins: one on each line, or as Outlook copies recipients.

use zia_model::{Location, Problem};

use super::record::Record;
use super::sources::{Meaning, known_key};
use super::{Listed, refusal, unusual_beside_no_members};
use crate::files::excerpt;
use crate::files::limits::{MAX_ROWS, too_many_rows};

/// How a line of `az … -o tsv` begins, which is no comment.
const GRAPH_TYPE: &str = "#microsoft.graph.";

/// The lines that are not blank, comments or the rule under a heading, with their numbers.
fn lines_of(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().flat_map(|line| line.split('\r')).map(str::trim));
    lines.filter(|(_, line)| {
        let is_comment = (line.starts_with('#') && !line.starts_with(GRAPH_TYPE)) || line.starts_with("//");
        !is_comment && !line.chars().all(|c| c == '-')
    })
}

pub(super) fn is_login(text: &str) -> bool {
    text.contains('@') && !text.contains([',', ';', '\t', '|', ' ', '<', '>'])
}

/// Cuts a line after each recipient. A comma or a semicolon can also be part of a name.
fn split_recipients(line: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut is_quoted = false;
    let mut has_address = false;
    for (at, c) in line.char_indices() {
        is_quoted ^= c == '"';
        has_address |= c == '@';
        if !is_quoted && (c == ';' || (c == ',' && has_address)) {
            parts.push(line[start..at].trim());
            start = at + 1;
            has_address = false;
        }
    }
    parts.extend(Some(line[start..].trim()).filter(|last| !last.is_empty()));
    parts
}

/// The name and the login of each recipient in `Name <address>; …`.
fn recipients(line: &str) -> Option<Vec<(&str, &str)>> {
    let mut recipients = Vec::new();
    for part in split_recipients(line) {
        let (name, login) =
            part.strip_suffix('>').and_then(|part| part.split_once('<')).unwrap_or(("", part));
        let name = name.trim().trim_matches(['"', '\'']);
        let is_commented_out = ["#", "//", "--"].iter().any(|mark| part.starts_with(mark));
        let has_second_address = name.contains('@') && name.contains(' ') && !part.starts_with('"');
        if !is_login(login) || is_commented_out || has_second_address {
            return None;
        }
        recipients.push((name, login.trim_matches('"')));
    }
    // Without a name, two addresses on a line could be one person's login and mailbox.
    (line.contains('<') || recipients.len() == 1).then_some(recipients)
}

/// As what a failed download leaves does.
pub(super) fn tells_of_error(text: &str) -> bool {
    const WORDS: &[&str] = &[
        "invalid",
        "authentication",
        "expired",
        "insufficient",
        "exception",
        "unable",
        "cannot",
        "could not",
        "refused",
        "error",
        "fail",
        "denied",
        "forbidden",
        "unauthori",
        "timeout",
        "timed out",
        "curl:",
        "unavailable",
        "not found",
        "bad gateway",
        "bad request",
        "too many requests",
    ];
    let lower = text.to_lowercase();
    WORDS.iter().any(|word| lower.contains(word))
}

/// None unless every line is logins or a comment.
pub(super) fn read(text: &str) -> Result<Option<Listed>, Problem> {
    let mut listed = Listed::default();
    for (number, line) in lines_of(text) {
        if listed.records.is_empty()
            && !line.contains(['@', ',', ';', '\t', '|'])
            && known_key(line).is_some_and(|key| key.meaning == Meaning::Email)
        {
            continue;
        }
        let Some(recipients) = recipients(line) else { return Ok(None) };
        for (name, login) in recipients {
            let name = known_key("name").map(|key| (key, name.to_owned()));
            listed.records.push(Record::new(Some(login), name, Location::at_line(number)));
        }
        if listed.records.len() > MAX_ROWS {
            return Err(too_many_rows());
        }
    }
    if listed.records.is_empty() && (tells_of_error(text) || !text.contains(char::is_alphabetic)) {
        return Err(unusual_beside_no_members(text.trim()));
    }
    // A login that is commented out is passed over, whatever is said of it.
    for comment in
        text.lines().filter(|line| line.trim_start().starts_with(['#', '/']) && !line.contains('@'))
    {
        listed.note_remark(comment);
    }
    Ok(Some(listed))
}

/// Why `text` is neither a list nor a table.
pub(super) fn why_not(text: &str) -> Problem {
    let logins = lines_of(text).filter(|(_, line)| recipients(line).is_some()).count();
    let odd = lines_of(text).find(|(_, line)| recipients(line).is_none());
    let is_rule = |line: &str| line.trim().contains("- ") && line.chars().all(|c| c == '-' || c == ' ');
    match odd {
        Some(_) if text.lines().any(is_rule) => refusal(
            "the file is a table that is aligned with spaces, as for a terminal",
            "Export the group as CSV or JSON.",
        ),
        Some((number, line)) if logins * 2 >= lines_of(text).count() || line.contains('<') => refusal(
            format!("\"{}\" is not a login", excerpt(line)),
            "Write one login on each line, and delete what should not count; or name a table's column with login_column.",
        )
        .with_location(Location::at_line(number)),
        Some((_, line)) if line.starts_with(GRAPH_TYPE) || line.contains('@') => {
            refusal("the file is a table with no header", "Export it with its header, or as JSON.")
        }
        Some(_) | None => refusal(
            "the file has no login column, and is not a list of logins",
            "Name the column with login_column.",
        ),
    }
}
