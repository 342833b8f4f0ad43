//! Working out a file's encoding.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use zia_model::Problem;

/// A file's text: by its byte-order mark, or as UTF-16 if its zero bytes say so, or as UTF-8.
///
/// Anything else is read as Windows-1252, which is a guess and comes with a warning.
pub fn decode_text(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Problem>), Problem> {
    let unreadable = |why: &str| {
        Problem::invalid("encoding", format!("the file {why}")).with_hint("Save it as UTF-8 text.")
    };
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(unreadable("is in UTF-32"));
    }
    let (text, warning) =
        match Encoding::for_bom(bytes).or_else(|| utf16_without_mark(bytes).map(|encoding| (encoding, 0))) {
            Some((encoding, mark)) => {
                let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
                (
                    text.ok_or_else(|| {
                        unreadable(&format!("starts as {}, but is not valid in it", encoding.name()))
                    })?,
                    None,
                )
            }
            None => match UTF_8.decode_without_bom_handling_and_without_replacement(bytes) {
                Some(text) => (text, None),
                None => {
                    let guess =
                        Problem::warning("encoding", "the file is not UTF-8, so it was read as Windows-1252");
                    (
                        WINDOWS_1252.decode_without_bom_handling(bytes).0,
                        Some(guess.with_hint("Check its accents, or save it as UTF-8.")),
                    )
                }
            },
        };
    if text.contains('\0') { Err(unreadable("is not text")) } else { Ok((text, warning)) }
}

fn utf16_without_mark(bytes: &[u8]) -> Option<&'static Encoding> {
    let units: Vec<_> = bytes.chunks_exact(2).take(256).collect();
    let is_mostly_zero = |at: usize| units.iter().filter(|unit| unit[at] == 0).count() * 2 > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(at, _)| is_mostly_zero(*at))
        .map(|(_, encoding)| encoding)
}
