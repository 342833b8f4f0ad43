//! What the files that zia stores have in common.

use serde_json::Value;

use crate::problem::Problem;

pub(crate) fn check_format(
    header: Option<&Value>,
    format: &str,
    newest: u64,
    noun: &str,
) -> Result<(), Problem> {
    let Some(header) = header.filter(|header| header["format"] == format) else {
        return Err(Problem::invalid("wrong-format", format!("this is not a {noun}"))
            .with_hint(format!("Give a {noun} that zia wrote.")));
    };
    match header["version"].as_u64() {
        Some(version) if (1..=newest).contains(&version) => Ok(()),
        None | Some(0) => {
            Err(Problem::invalid("damaged-file", format!("this {noun} has no readable version"))
                .with_hint("Use the file exactly as zia wrote it."))
        }
        Some(version) => {
            let message = format!(
                "this {noun} has format version {version}, and this zia reads up to version {newest}"
            );
            Err(Problem::invalid("newer-format", message).with_hint("Upgrade zia."))
        }
    }
}
