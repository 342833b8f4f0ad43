//! Telling what an existing file is, before an output replaces it.

use std::path::Path;

use zia_model::internal::MemberFile;

use crate::files::table::{Table, header_key, is_workbook};
use crate::files::{decode_text, likeliest, read};
use crate::roster::{Format, ReadOptions, RosterFile};

/// A kind of file that holds something which cannot be made again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum ProtectedFile {
    Journal,
    Passwords,
    Roster,
    Review,
    Decisions,
    Recording,
    DemoState,
    Settings,
}

impl ProtectedFile {
    /// None for a file that is missing or empty, or is none of these.
    pub fn of(path: &Path) -> Option<Self> {
        let bytes = path.is_file().then(|| read(path).ok())??;
        let layout = crate::reports::sheet::LAYOUT;
        if let Some(review) =
            Table::read(&bytes, layout, likeliest(&bytes)).ok().and_then(|table| table.headed(layout).ok())
        {
            let decision = column_of("decision", &review.header().cells)?;
            return review.rows().iter().any(|row| !row.text(decision).is_empty()).then_some(Self::Decisions);
        }
        if is_workbook(&bytes) {
            return is_roster(&bytes, path).then_some(Self::Roster);
        }
        let (text, _) = decode_text(&bytes, likeliest(&bytes)).ok()?;
        let start: String = text.chars().take(200).filter(|c| !c.is_whitespace()).collect();
        let has_key = |keys: &[&str]| text.lines().any(|line| keys.iter().any(|key| line.starts_with(key)));
        let has_format = |format: &str| text.contains(&format!("\"{format}\"")) && start.starts_with('{');
        let by_format = [
            ("zia-journal", Self::Journal),
            ("zia-fixture", Self::Recording),
            ("zia-sim-state", Self::DemoState),
            ("zia-review", Self::Review),
        ];
        if let Some((_, kind)) = by_format.into_iter().find(|(format, _)| has_format(format)) {
            Some(kind)
        } else if start.starts_with("login,password,tenant") {
            Some(Self::Passwords)
        } else if has_key(&SETTINGS_KEYS) || text.contains("PRIVATE KEY-----") {
            Some(Self::Settings)
        } else if has_format("zia-plan") {
            None
        } else {
            is_roster(&bytes, path).then_some(Self::Roster)
        }
    }

    /// What a message calls it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Journal => "a journal",
            Self::Passwords => "a file of generated passwords",
            Self::Roster => "a roster",
            Self::Review => "an earlier review",
            Self::Decisions => "a review with decisions in it",
            Self::Recording => "a recording",
            Self::DemoState => "a simulated tenant",
            Self::Settings => "a policy, a key or a file of settings",
        }
    }
}

const SETTINGS_KEYS: [&str; 11] = [
    "profiles:",
    "zscaler:",
    "zia:",
    "break_glass:",
    "domains:",
    "min_super_admins:",
    "max_super_admins:",
    "dormant_days:",
    "max_password_age_days:",
    "shared_logins:",
    "waivers:",
];

fn is_roster(bytes: &[u8], path: &Path) -> bool {
    let options = ReadOptions::default().with_format(Format::of_path(path)).with_encoding(likeliest(bytes));
    let roster = RosterFile::parse(bytes, &options).into_parts().0;
    roster.admins().iter().any(|spec| spec.login().contains('@'))
        || !roster.roles().is_empty()
        || !MemberFile::all_in(&roster).is_empty()
}

fn column_of(name: &str, cells: &[String]) -> Option<usize> {
    cells.iter().position(|cell| header_key(cell) == name)
}
