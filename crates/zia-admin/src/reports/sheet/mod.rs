//! Reading a review's workbook or CSV as its reviewers return it, whole or in parts.

mod columns;
mod joining;
mod other_sheets;
mod part;

pub(crate) use part::LAYOUT;
use part::Part;
use zia_model::Problem;
use zia_model::internal::ReturnedSheet;
use zia_model::review::{Review, SignOff};

use crate::files::Encoding;

/// The hidden sheet in which a workbook carries its review, in pieces of JSON between bars.
pub(super) const BASELINE_SHEET: &str = "as reviewed";

/// A filled-in review of one tenant or several.
///
/// ```
/// use zia_admin::reports::{ReviewReport, Sheet};
/// use zia_admin::{ApplyOptions, Client, FolderStore, ReviewOptions};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let folder = tempfile::tempdir()?;
/// let client = Client::new(zia_sim::Sim::demo());
/// # let review = client.review(&ReviewOptions::new(zia_admin::model::Timestamp::now())).await?;
/// # let mut report = ReviewReport::default();
/// # report.add(None, &review, None);
/// # let blank = report.to_csv();
/// # let (header, rows) = blank.split_once('\n').unwrap_or_default();
/// # let fill = |row: &str| format!("{}keep,Sample Reviewer\n", row.strip_suffix(',').unwrap_or(row));
/// # let returned = format!("{header}\n{}", rows.lines().map(fill).collect::<String>());
/// // A reviewer has written `keep` in every row.
/// let sign_off = Sheet::parse("review.csv", returned.as_bytes(), None)?.sign_off(None)?;
///
/// let certification = client.certify(&sign_off, FolderStore::new(folder.path()), ApplyOptions::default()).await?;
/// assert_eq!(certification.accounts().len(), review.accounts().len());
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct Sheet {
    /// One for each file.
    parts: Vec<Part>,
}

impl Sheet {
    /// Reads a review's workbook or CSV. The record of its certification gives its `name` and its SHA-256.
    ///
    /// # Errors
    ///
    /// If the file is no review. What is wrong with single rows comes out when its sign-off is planned.
    pub fn parse(name: &str, bytes: &[u8], encoding: Option<Encoding>) -> Result<Self, Problem> {
        Ok(Self { parts: vec![Part::parse(name, bytes, encoding)?] })
    }

    /// Adds another reviewer's part of the same review. A row may be blank or missing in one and decided in the other.
    #[must_use]
    pub fn joined_with(mut self, other: Self) -> Self {
        for part in other.parts {
            if self.parts.iter().all(|own| own.sha256 != part.sha256) {
                self.parts.push(part);
            }
        }
        self
    }

    /// The profiles that its rows name; none in a review of one tenant.
    pub fn profiles(&self) -> Vec<&str> {
        if !self.may_be_of_several() {
            return Vec::new();
        }
        let rows = self.parts.iter().flat_map(|part| &part.rows);
        let mut names: Vec<_> = rows.filter_map(|row| row.tenant.as_deref()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The sheet's decisions on the tenant that `profile` names. A sheet of one tenant needs none.
    ///
    /// # Errors
    ///
    /// If its parts are of different reviews, or it is of several tenants and `profile` is none of them.
    pub fn sign_off(&self, profile: Option<&str>) -> Result<SignOff, Problem> {
        let profiles = self.profiles();
        let wanted = if profiles.is_empty() { None } else { profile };
        joining::ensure_one_review(&self.parts, !profiles.is_empty())?;
        if !profiles.is_empty() && !wanted.is_some_and(|wanted| profiles.contains(&wanted)) {
            let message =
                format!("by its column \"tenant\", the sheet is of the profiles {}", profiles.join(", "));
            let hint = "Connect through those profiles. If a reviewer added that column, rename it.";
            return Err(Problem::invalid("other-tenant", message).with_hint(hint));
        }

        let (verdicts, mut problems) = joining::decisions(&self.parts, wanted);
        let mut baselines = self.parts.iter().flat_map(|part| &part.baselines);
        let baseline = baselines.find(|review| wanted.is_none() || review.profile() == wanted).cloned();
        if baseline.is_none() {
            let message = "the sheet does not hold the roles' permissions, so a role that has been widened since goes unseen";
            problems.push(
                Problem::warning("no-baseline", message).with_hint("A new review's workbook holds them."),
            );
        }
        let about = self.about();
        let own = about.iter().find(|(name, _)| about.len() == 1 || Some(name.as_str()) == profile);
        let mut rows = self
            .parts
            .iter()
            .flat_map(|part| &part.rows)
            .filter(|row| wanted.is_none() || row.tenant.as_deref() == wanted);
        let sheet = ReturnedSheet {
            is_complete: baseline
                .as_ref()
                .map_or_else(|| rows.any(|row| row.is_complete), Review::is_complete),
            verdicts,
            tenant: if wanted.is_none() { about.first().map(|(name, _)| name.clone()) } else { None },
            reviewed_at: own.map(|(_, time)| time.clone()).filter(|time| !time.is_empty()),
            baseline,
            files: self.parts.iter().map(|part| (part.name.clone(), part.sha256.clone())).collect(),
            problems,
        };
        Ok(sheet.into_sign_off())
    }

    fn about(&self) -> &[(String, String)] {
        self.parts
            .iter()
            .map(|part| part.about.as_slice())
            .find(|about| !about.is_empty())
            .unwrap_or_default()
    }

    /// Where a workbook shows that it is of one tenant, a column of that name is a reviewer's own.
    fn may_be_of_several(&self) -> bool {
        match self.parts.iter().find_map(|part| part.baselines.first()) {
            Some(review) => review.profile().is_some(),
            None => self.about().len() != 1,
        }
    }
}
