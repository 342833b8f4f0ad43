//! Reading the files that people bring: their encodings, and settings such as a review's policy.

pub(crate) mod dates;
mod encoding;
pub(crate) mod foreign;
pub(crate) mod input;
pub(crate) mod limits;
pub(crate) mod private;
pub(crate) mod table;
#[cfg(feature = "roster-files")]
pub(crate) mod tree;

pub(crate) use encoding::likeliest;
pub use encoding::{Encoding, decode_text};
#[cfg(feature = "roster-files")]
pub(crate) use input::read;
use limits::{MAX_BYTES, too_large};
#[cfg(feature = "roster-files")]
pub use tree::from_yaml;
use zia_model::Problem;

pub(crate) fn ensure_size(bytes: u64) -> Result<(), Problem> {
    if bytes > MAX_BYTES { Err(too_large("is larger than 64 MiB")) } else { Ok(()) }
}

pub(crate) fn unreadable(error: std::io::Error) -> Problem {
    Problem::invalid("unreadable", format!("the file cannot be read: {error}"))
        .with_hint("Check its path and permissions.")
}

/// Enough of a value to find it by.
pub(crate) fn excerpt(value: &str) -> String {
    value.char_indices().nth(60).map_or_else(|| value.to_owned(), |(cut, _)| format!("{}...", &value[..cut]))
}

/// Reads a review's policy file, and holds it to the `checks` that will run. Also returns any warnings.
///
/// # Errors
///
/// If the file cannot be read, or has a key, a threshold or a waiver that cannot be meant.
#[cfg(feature = "roster-files")]
pub fn parse_policy(
    bytes: &[u8],
    encoding: Option<Encoding>,
    checks: &zia_model::review::Checks,
) -> Result<(zia_model::review::Policy, Vec<Problem>), zia_model::Refusal> {
    let (text, doubt) = decode_text(bytes, encoding)?;
    let policy: zia_model::review::Policy = from_yaml(&text)?;
    let mut warnings = zia_model::Refusal::unless_clean(policy.validate(checks))?;
    warnings.extend(doubt);
    Ok((policy, warnings))
}
