//! Roster files: CSV, TSV, xlsx, YAML and JSON.
//!
//! A file may have up to 64 MiB and 100,000 accounts, nest 16 levels deep, and unzip or expand
//! its aliases to 128 MiB. Anything larger is refused before it is loaded.

mod document;
pub(crate) mod entry;
mod keys;
mod members;

mod schema;
mod table;
mod write;

use std::path::{Path, PathBuf};

pub use schema::json_schema;
pub use write::to_bytes;
use zia_model::internal::ProblemExt;
use zia_model::{Problem, Refusal, Roster};

use crate::files::table::{Table, delimited, header_key, is_workbook};
use crate::files::{self, Encoding, foreign, tree};

/// A roster's file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Comma-separated. Reading also accepts semicolons, tabs and bars.
    Csv,
    /// An Excel workbook.
    Xlsx,
    /// YAML.
    Yaml,
    /// JSON.
    Json,
    /// Tab-separated.
    Tsv,
}

impl Format {
    /// The format that a file's extension names.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "tsv" | "tab" => Some(Self::Tsv),
            "xlsx" => Some(Self::Xlsx),
            "yaml" | "yml" => Some(Self::Yaml),
            "json" => Some(Self::Json),
            _ => None,
        }
    }

    fn of_text(text: &str) -> Self {
        let is_section = |line: &str| {
            ["admins:", "members:", "roles:", "protected:", "- login:"]
                .iter()
                .any(|key| line.starts_with(key))
        };
        match text.trim_start().chars().next() {
            Some('{' | '[') => Self::Json,
            _ if text.lines().any(is_section) => Self::Yaml,
            _ => Self::Csv,
        }
    }
}

/// How to read a roster.
///
/// ```
/// use zia_admin::roster::{ReadOptions, RosterFile};
///
/// let csv = b"login,name,role\nkim@example.com,Sample Joiner,Help Desk\n";
/// let (roster, warnings) = RosterFile::parse(csv, &ReadOptions::default()).into_roster()?;
/// assert_eq!((roster.admins().len(), warnings.len()), (1, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    format: Option<Format>,
    ignored: Vec<String>,
    encoding: Option<Encoding>,
    folder: Option<PathBuf>,
}

impl ReadOptions {
    /// Names the format. Otherwise it is told from the content.
    #[must_use]
    pub fn with_format(mut self, format: impl Into<Option<Format>>) -> Self {
        self.format = format.into();
        self
    }

    /// Names the encoding of a file that is not UTF-8 and has no byte-order mark, as in
    /// `"windows-1251".parse().ok()`.
    #[must_use]
    pub fn with_encoding(mut self, encoding: Option<Encoding>) -> Self {
        self.encoding = encoding;
        self
    }

    /// Says where the roster is, since the files of its `members` are found from there.
    #[must_use]
    pub fn with_path(mut self, roster: &Path) -> Self {
        let folder = roster.parent().filter(|folder| !folder.as_os_str().is_empty());
        self.folder = Some(folder.unwrap_or(Path::new(".")).to_owned());
        self
    }

    /// Lets a column or key that is not the roster's pass, such as a team's own notes.
    #[must_use]
    pub fn ignoring(mut self, column: &str) -> Self {
        self.ignored.push(header_key(column));
        self
    }
}

/// A roster as read from a file, with whatever was wrong in the reading.
#[derive(Clone, Debug, Default)]
pub struct RosterFile {
    roster: Roster,
    problems: Vec<Problem>,
}

impl RosterFile {
    /// Reads a file, in the format of its extension unless the options name one.
    pub fn load(path: impl AsRef<Path>, options: &ReadOptions) -> Self {
        let options =
            options.clone().with_format(options.format.or(Format::of_path(&path))).with_path(path.as_ref());
        match files::read(path.as_ref()) {
            Ok(bytes) => Self::parse(&bytes, &options),
            Err(problem) => problem.into(),
        }
    }

    /// Reads a file's bytes.
    pub fn parse(bytes: &[u8], options: &ReadOptions) -> Self {
        Self::try_parse(bytes, options).unwrap_or_else(Self::from)
    }

    fn try_parse(bytes: &[u8], options: &ReadOptions) -> Result<Self, Problem> {
        files::ensure_size(bytes.len() as u64)?;
        foreign::refuse(bytes)?;
        if is_workbook(bytes) {
            return table::read(Table::read(bytes, table::LAYOUT, None)?, options);
        }
        if options.format == Some(Format::Xlsx) {
            return Err(Problem::invalid(
                "syntax",
                "the file is named .xlsx, but is not a readable xlsx workbook",
            )
            .with_hint("Save it again as .xlsx, or give it the ending of its real format, such as .csv."));
        }
        let (text, warning) = files::decode_text(bytes, options.encoding)?;
        let mut file = match options.format.unwrap_or_else(|| Format::of_text(&text)) {
            Format::Json => document::read(&tree::json::parse(&text)?, options),
            Format::Yaml => document::read(&tree::yaml::parse(&text)?, options),
            _ => table::read(delimited::read(&text, table::LAYOUT)?, options)?,
        };
        file.problems.extend(warning);
        Ok(file)
    }

    /// Every problem that can be found without a tenant, in the order of the file.
    pub fn validate(&self) -> Vec<Problem> {
        let has_errors = self.problems.iter().any(Problem::is_error);
        // A value that could not be read would be reported again as missing.
        let unread: std::collections::HashSet<_> =
            self.problems.iter().filter_map(Problem::subject).collect();
        let is_echo = |problem: &Problem| {
            problem.is_about_missing_value()
                && problem.subject().map_or(has_errors, |subject| unread.contains(subject))
        };
        let mut problems = self.problems.clone();
        problems.extend(self.roster.validate().into_iter().filter(|problem| !is_echo(problem)));
        problems.sort_by_key(Problem::location);
        problems
    }

    /// All that could be read, and all that could not.
    pub fn into_parts(self) -> (Roster, Vec<Problem>) {
        (self.roster, self.problems)
    }

    /// The roster and any warnings, unless something could not be read or it contradicts itself.
    ///
    /// # Errors
    ///
    /// A refusal with every problem, if any is more than a warning.
    pub fn into_roster(self) -> Result<(Roster, Vec<Problem>), Refusal> {
        if self.problems.iter().chain(&self.roster.contradictions()).any(Problem::is_error) {
            return Err(Refusal::new(self.validate()));
        }
        Ok((self.roster, self.problems))
    }
}

/// A file that could not be read at all.
impl From<Problem> for RosterFile {
    fn from(problem: Problem) -> Self {
        Self { roster: Roster::default(), problems: vec![problem] }
    }
}
