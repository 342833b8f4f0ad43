//! Text that a program left in a roster, where a person meant something else or nothing.

use crate::problem::Problem;
use crate::words;

const WORDS_FOR_NOTHING: [&str; 12] = [
    "null",
    "(null)",
    "none",
    "nan",
    "nat",
    "<na>",
    "n/a",
    "nil",
    "undefined",
    "\\n",
    "system.object[]",
    "[object object]",
];
/// What Windows-1252 has for the bytes 0x80 to 0x9F.
const HIGH_SIGNS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// What a Windows console's code page 437 has for the bytes from 0x80 up.
const CONSOLE_SIGNS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                             └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

pub(crate) fn in_text(field: &str, value: &str) -> Option<Problem> {
    let problem = if words::is_spreadsheet_error(value) {
        Problem::invalid("spreadsheet-error", format!("{field} is the spreadsheet error {value}"))
            .with_hint("Fix the cell's formula, or type the value.")
    } else if value.contains('\u{fffd}') || value.contains("ï¿½") {
        Problem::invalid("damaged-text", format!("{field} has lost a letter, which shows as \u{fffd}"))
            .with_hint("Type it again, and save the file as UTF-8.")
    } else if WORDS_FOR_NOTHING.iter().any(|word| word.eq_ignore_ascii_case(value)) || value == "NA" {
        Problem::warning(
            "placeholder",
            format!("{field} is \"{value}\", which usually stands for an empty value"),
        )
        .with_hint("To leave the field unchanged, make it blank.")
    } else if let Some((garbled, meant)) = value.split(' ').find_map(|word| Some((word, as_utf8(word)?))) {
        Problem::warning(
            "damaged-text",
            format!("{field} looks garbled: \"{garbled}\" was probably \"{meant}\""),
        )
        .with_hint("Type it again, and save the file as UTF-8.")
    } else if let Some(garbled) = value.split(' ').find(|word| has_console_signs(word)) {
        Problem::warning("damaged-text", format!("{field} looks garbled: \"{garbled}\""))
            .with_hint("Type it again, and save the file as UTF-8.")
    } else if value.split(' ').any(|word| has_lost_letters(word, field)) {
        Problem::warning(
            "damaged-text",
            format!("{field} has question marks where letters may have been lost"),
        )
        .with_hint("Type it again, and save the file as UTF-8.")
    } else {
        return None;
    };
    Some(problem.with_field(field))
}

/// What a word was, if it is UTF-8 that someone read as Windows-1252 or as code page 437.
fn as_utf8(word: &str) -> Option<String> {
    if word.is_ascii() {
        return None;
    }
    let byte_among =
        |signs: &str, c: char| u8::try_from(0x80 + signs.chars().position(|sign| sign == c)?).ok();
    let in_windows = |c: char| byte_among(HIGH_SIGNS, c).or(u8::try_from(c).ok());
    let in_console =
        |c: char| u8::try_from(c).ok().filter(u8::is_ascii).or_else(|| byte_among(CONSOLE_SIGNS, c));
    let decoded = |bytes: Option<Vec<u8>>| String::from_utf8(bytes?).ok();
    decoded(word.chars().map(in_windows).collect())
        .or_else(|| decoded(word.chars().map(in_console).collect()))
}

/// In every console code page, the first byte of an accented letter shows as a piece of a box.
fn has_console_signs(word: &str) -> bool {
    let is_box_piece = |c: char| ('\u{2500}'..='\u{257f}').contains(&c);
    let pairs = word.chars().zip(word.chars().skip(1));
    pairs.into_iter().any(|(first, second)| {
        (first.is_ascii_alphabetic() && second == '├')
            || (is_box_piece(first) && !second.is_ascii() && !is_box_piece(second))
    })
}

/// Saving in a code page turns the letters that it lacks into question marks.
fn has_lost_letters(word: &str, field: &str) -> bool {
    word.starts_with("??") || (field == "name" && word.contains('?'))
}
