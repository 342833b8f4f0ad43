//! Making a tenant's text safe to show.

use serde::Serialize;
use unicode_width::UnicodeWidthStr;
pub(crate) use zia_admin::internal::wording::printable;
use zia_model::text::is_control_code;

/// `text` on one line, and inert in Markdown.
pub(crate) fn markdown(text: &str) -> String {
    let mut shown = String::new();
    for c in printable(text).chars() {
        match c {
            '<' => shown.push_str("&lt;"),
            '&' => shown.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => shown.extend(['\\', c]),
            c => shown.push(c),
        }
    }
    shown
}

/// Indented JSON. The control codes that JSON allows as they are get escaped too.
pub(crate) fn json(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).unwrap_or_default() + "\n";
    if !text.contains(is_control_code) {
        return text;
    }
    text.chars()
        .map(|c| if is_control_code(c) { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() })
        .collect()
}

/// Breaks one line at its spaces, indenting the lines after the first. A word is never broken,
/// so that a path or a login can be copied.
pub(crate) fn wrapped(line: &str, width: Option<usize>, indent: usize) -> String {
    let Some(width) = width else { return line.to_owned() };
    let mut text = String::new();
    let mut column = 0;
    for (index, word) in line.split(' ').enumerate() {
        if column > indent && column + 1 + word.width() > width {
            text.push('\n');
            text.push_str(&" ".repeat(indent));
            column = indent;
        } else if index > 0 {
            text.push(' ');
            column += 1;
        }
        text.push_str(word);
        column += word.width();
    }
    text
}
