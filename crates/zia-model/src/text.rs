//! How names and free text are compared and shown.

use unicode_normalization::UnicodeNormalization;

/// Text without the differences that editors and spreadsheets introduce: outer, non-breaking
/// and zero-width spaces, control codes, line-end style and decomposed accents.
pub fn tidy(text: &str) -> String {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.trim().to_owned();
    }
    let cleaned: String = text
        .replace("\r\n", "\n")
        .chars()
        .filter_map(|c| match c {
            '\u{a0}' | '\u{2007}' | '\u{202f}' => Some(' '),
            '\r' => Some('\n'),
            '\u{200b}' | '\u{feff}' => None,
            c if is_control_code(c) => None,
            c => Some(c),
        })
        .nfc()
        .collect();
    cleaned.trim().to_owned()
}

/// The form in which two names or logins are equal: [`tidy`], in lower case.
pub fn fold(name: &str) -> String {
    tidy(name).to_lowercase()
}

/// Whether a terminal or a file format could act on `c` instead of showing it. Line feed and
/// tab count as text.
pub fn is_control_code(c: char) -> bool {
    let reorders_text = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let forbidden_in_xml = matches!(c, '\u{fffe}' | '\u{ffff}');
    (c.is_control() && c != '\n' && c != '\t') || reorders_text || forbidden_in_xml
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tidy_keeps_inner_spaces_and_composes_accents() {
        assert_eq!(tidy("\u{a0}Q&A + Labs  10% "), "Q&A + Labs  10%");
        assert_eq!(tidy("Zoe\u{308}\u{1b}\r\nx"), "Zoë\nx");
    }
}
