//! What a reviewer decided.

use crate::problem::Problem;
use crate::text;
use crate::wanted::Removal;

/// What a reviewer decided about one account.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// It still needs exactly this access.
    Keep,
    /// The account's access is to be taken away.
    Remove(Removal),
    /// It is to move to the role of this name, which must allow nothing more.
    Role(String),
}

impl Decision {
    /// Reads what a reviewer wrote: `keep`, `disable`, `convert`, `delete` or `role: NAME`.
    ///
    /// # Errors
    ///
    /// If the cell holds none of these. The hint suggests a near miss.
    pub fn parse(cell: &str) -> Result<Self, Problem> {
        let (word, name) = cell.split_once([':', '：']).unwrap_or((cell, ""));
        let hint = "Write keep, disable, convert, delete or role: NAME.";
        Ok(match (text::fold(word).as_str(), text::tidy(name)) {
            ("role", name) if !name.is_empty() => Self::Role(name),
            (word, name) if name.is_empty() => match word {
                "keep" => Self::Keep,
                "disable" => Self::Remove(Removal::Disable),
                "convert" => Self::Remove(Removal::Convert),
                "delete" => Self::Remove(Removal::Delete),
                "" => return Err(Problem::invalid("required", "there is no decision").with_hint(hint)),
                _ => return Err(unknown(cell).with_hint(hint)),
            },
            _ => return Err(unknown(cell).with_hint(hint)),
        })
    }
}

fn unknown(cell: &str) -> Problem {
    Problem::invalid(
        "decision",
        format!("\"{}\" is not a decision", cell.chars().take(60).collect::<String>()),
    )
}

impl std::fmt::Display for Decision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Keep => f.write_str("keep"),
            Self::Remove(how) => f.write_str(how.as_str()),
            Self::Role(name) => write!(f, "role: {name}"),
        }
    }
}
