//! Working out a file's encoding.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use zia_model::{Location, Problem};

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
    let (text, warning) = match Encoding::for_bom(bytes)
        .or_else(|| utf16_without_mark(bytes).map(|encoding| (encoding, 0)))
    {
        Some((encoding, mark)) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            (
                text.ok_or_else(|| {
                    unreadable(&format!("starts as {}, but is not valid in it", encoding.name()))
                })?,
                None,
            )
        }
        None => match std::str::from_utf8(bytes) {
            Ok(text) => (text.into(), None),
            Err(error) => {
                let line =
                    Location::at_line(bytes[..error.valid_up_to()].split(|byte| *byte == b'\n').count());
                if is_mostly_utf8(bytes) {
                    return Err(unreadable("mixes UTF-8 with another encoding").with_location(line));
                }
                let guess =
                    Problem::warning("encoding", "the file is not UTF-8, so it was read as Windows-1252");
                let guess = guess.with_hint("Check its accents, or save it as UTF-8.").with_location(line);
                (WINDOWS_1252.decode_without_bom_handling(bytes).0, Some(guess))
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

/// Reading such a file as Windows-1252 would garble every accent that is sound.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    sound.count() > bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}
