//! What rules and readers report.

mod advice;

use std::fmt;

pub use advice::{Advice, ProblemExt};
use serde::Serialize;

/// How a [`Problem`] bears on going ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// The input is malformed, or names something that does not exist.
    Invalid,
    /// The input is sound, but asks for something that is not allowed.
    Forbidden,
    /// Worth knowing; it stops nothing.
    Warning,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    line: usize,
    column: Option<usize>,
}

impl Location {
    /// A line of a text file, counted from 1.
    pub fn at_line(line: usize) -> Self {
        Self { line, column: None }
    }

    /// A cell of a spreadsheet, with row and column counted from 1.
    pub fn at_cell(row: usize, column: usize) -> Self {
        Self { line: row, column: Some(column) }
    }

    getters! {
        /// The line, or the spreadsheet row.
        copy line: usize;
    }

    /// The spreadsheet cell's name, such as `C4`.
    pub fn cell(&self) -> Option<String> {
        let mut remaining = self.column?;
        let mut letters = String::new();
        while remaining > 0 {
            letters.insert(0, char::from(b'A' + ((remaining - 1) % 26) as u8));
            remaining = (remaining - 1) / 26;
        }
        Some(format!("{letters}{}", self.line))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cell() {
            Some(cell) => write!(f, "cell {cell}"),
            None => write!(f, "line {}", self.line),
        }
    }
}

/// One thing that is wrong or worth knowing, with what to do about it.
///
/// ```
/// use zia_model::Level;
///
/// # let roles = serde_json::from_str(r#"[{"id": 1, "name": "Help Desk", "rank": 6}]"#)?;
/// # let accounts = serde_json::from_str(r#"[{"id": 7, "loginName": "jo@example.com", "role": {"id": 1}}]"#)?;
/// # let tenant = zia_model::Tenant::new(accounts, roles);
/// let problem = tenant.find_role("Helpdesk").unwrap_err();
/// assert_eq!((problem.id(), problem.level()), ("unknown-name", Level::Invalid));
/// assert_eq!(problem.hint(), Some("Did you mean \"Help Desk\"?"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    id: &'static str,
    level: Level,
    message: String,
    subject: Option<String>,
    field: Option<String>,
    hint: Option<String>,
    /// What the hint ends in.
    advice: Option<Advice>,
    location: Option<Location>,
    /// The file that it is in, where several are read together.
    file: Option<String>,
    is_unfinished: bool,
    /// It stops a run, and is only a warning for a plan that is being shown.
    is_only_when_run: bool,
    is_about_missing_value: bool,
}

impl Problem {
    fn new(level: Level, id: &'static str, message: String) -> Self {
        Self(Box::new(Details {
            id,
            level,
            message,
            subject: None,
            field: None,
            hint: None,
            advice: None,
            location: None,
            file: None,
            is_unfinished: false,
            is_only_when_run: false,
            is_about_missing_value: false,
        }))
    }

    /// Malformed input. `id` is a stable name that programs can match on.
    pub fn invalid(id: &'static str, message: impl Into<String>) -> Self {
        Self::new(Level::Invalid, id, message.into())
    }

    /// An act that is not allowed.
    pub fn forbidden(id: &'static str, message: impl Into<String>) -> Self {
        Self::new(Level::Forbidden, id, message.into())
    }

    /// Something to know that stops nothing.
    pub fn warning(id: &'static str, message: impl Into<String>) -> Self {
        Self::new(Level::Warning, id, message.into())
    }

    /// A warning that part of what was asked will not be done, so that the run cannot count as done.
    pub(crate) fn unfinished(id: &'static str, message: impl Into<String>) -> Self {
        let mut problem = Self::warning(id, message);
        problem.0.is_unfinished = true;
        problem
    }

    /// Whether it says that part of what was asked will not be done, though the rest may go ahead.
    pub fn leaves_work_undone(&self) -> bool {
        self.0.is_unfinished
    }

    /// Names the login or role concerned.
    #[must_use]
    pub fn with_subject(mut self, subject: impl Into<String>) -> Self {
        self.0.subject = Some(subject.into());
        self
    }

    /// Names the field concerned, by its roster key.
    #[must_use]
    pub fn with_field(mut self, field: impl Into<String>) -> Self {
        self.0.field = Some(field.into());
        self
    }

    /// Says what to do.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self.0.advice = None;
        self
    }

    /// Says where in a file it is.
    #[must_use]
    pub fn with_location(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    pub(crate) fn about_missing_value(mut self) -> Self {
        self.0.is_about_missing_value = true;
        self
    }

    pub(crate) fn only_when_run(mut self) -> Self {
        self.0.is_only_when_run = true;
        self
    }

    pub(crate) fn in_preview(mut self) -> Self {
        if self.0.is_only_when_run {
            self.0.level = Level::Warning;
        }
        self
    }

    /// The problem's stable name.
    pub fn id(&self) -> &'static str {
        self.0.id
    }

    /// How it bears on going ahead.
    pub fn level(&self) -> Level {
        self.0.level
    }

    /// Whether it stops the work.
    pub fn is_error(&self) -> bool {
        self.0.level != Level::Warning
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The login or role concerned.
    pub fn subject(&self) -> Option<&str> {
        self.0.subject.as_deref()
    }

    /// The field concerned.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// What to do.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Where in a file it is.
    pub fn location(&self) -> Option<Location> {
        self.0.location
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(subject) = self.subject().filter(|subject| !subject.is_empty()) {
            write!(f, "{subject}: ")?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Problem {}

/// Every reason why something was not accepted, together with any warnings.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", summary(.problems))]
pub struct Refusal {
    problems: Vec<Problem>,
}

impl Refusal {
    /// A refusal for these problems.
    pub fn new(problems: Vec<Problem>) -> Self {
        Self { problems }
    }

    /// Passes `problems` back if they are all warnings, and refuses otherwise.
    ///
    /// # Errors
    ///
    /// If any problem is more than a warning. The refusal holds them all.
    pub fn unless_clean(problems: Vec<Problem>) -> Result<Vec<Problem>, Self> {
        match problems.iter().any(Problem::is_error) {
            true => Err(Self { problems }),
            false => Ok(problems),
        }
    }

    getters! {
        /// The problems, warnings included.
        ref problems: &[Problem];
    }

    /// Whether any of the input was malformed, as opposed to sound but forbidden.
    pub fn is_bad_input(&self) -> bool {
        self.problems.iter().any(|problem| problem.level() == Level::Invalid)
    }
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self::new(vec![problem])
    }
}

fn summary(problems: &[Problem]) -> String {
    const MOST_TOLD: usize = 20;
    let mut errors = problems.iter().filter(|problem| problem.is_error());
    let told: Vec<_> = errors.by_ref().take(MOST_TOLD).map(Problem::to_string).collect();
    match errors.count() {
        0 => told.join("; "),
        more => format!("{}; and {more} more", told.join("; ")),
    }
}
