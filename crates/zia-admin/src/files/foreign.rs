//! Telling a file that zia does not read by its first bytes, so that the message can name it.

use zia_model::Problem;

pub(crate) fn refuse(bytes: &[u8]) -> Result<(), Problem> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).to_lowercase();
    let text = start.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let what = if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        "an old or password-protected workbook"
    } else if text.starts_with("pk") && text.contains("vnd.oasis.opendocument") {
        "an OpenDocument file, such as .ods"
    } else if ["<!doctype", "<html", "<table", "<?xml"].iter().any(|tag| text.starts_with(tag)) {
        "a web page or XML"
    } else if text.starts_with("%pdf-") {
        "a PDF"
    } else if text.starts_with("{\\rtf") {
        "rich text"
    } else if bytes.starts_with(b"\x1f\x8b") {
        "compressed with gzip"
    } else {
        return Ok(());
    };
    Err(Problem::invalid("syntax", format!("the file is {what}, which zia does not read"))
        .with_hint("Save it as a plain .xlsx or .csv file."))
}
