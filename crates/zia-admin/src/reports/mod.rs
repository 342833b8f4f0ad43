//! Reviews and certifications as files for people: a page, a workbook or CSV to fill in, the reader
//! of what comes back, and the record for an auditor.

mod instructions;
mod page;
mod record;
mod roles;
pub(crate) mod sheet;
mod tables;
pub(crate) mod wording;
mod workbook;

pub use record::CertificationRecord;
pub use sheet::Sheet;
use zia_model::review::{Difference, Review};
use zia_model::{Problem, Timestamp};

/// The reviews of one tenant or several, to be written as one file.
///
/// ```
/// use zia_admin::model::Timestamp;
/// use zia_admin::reports::ReviewReport;
/// use zia_admin::{Client, ReviewOptions};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::new(zia_sim::Sim::demo());
/// let review = client.review(&ReviewOptions::new(Timestamp::now())).await?;
///
/// let mut report = ReviewReport::default();
/// report.add(None, &review, None);
/// assert!(report.to_html()?.contains("bob.sample@example.com"));
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReviewReport<'a> {
    tenants: Vec<Part<'a>>,
}

#[derive(Clone, Debug)]
struct Part<'a> {
    profile: Option<String>,
    /// Or why there is none.
    reviewed: Result<Reviewed<'a>, String>,
}

#[derive(Clone, Debug)]
struct Reviewed<'a> {
    review: &'a Review,
    since: Option<Since>,
}

/// An earlier review's time, and what differs from it.
#[derive(Clone, Debug)]
struct Since {
    time: Timestamp,
    changes: Vec<Difference>,
}

impl<'a> ReviewReport<'a> {
    /// Adds a tenant's review, and what has changed since a `previous` one of the same tenant, as
    /// [`Review::find_previous`] finds it.
    ///
    /// Where there are several, `profile` names each, and [`Sheet::sign_off`] finds its decisions by
    /// that name. One that is given none goes by its tenant's name.
    pub fn add(&mut self, profile: Option<&str>, review: &'a Review, previous: Option<&Review>) {
        let since = previous.map(|previous| Since { time: previous.time(), changes: review.since(previous) });
        self.push(profile, Ok(Reviewed { review, since }));
    }

    /// Adds a tenant that could not be reviewed, so that no reader takes the report for whole.
    pub fn add_failure(&mut self, profile: &str, why: impl std::fmt::Display) {
        self.push(Some(profile), Err(format!("{why:#}")));
    }

    /// One self-contained page.
    ///
    /// # Errors
    ///
    /// If the page cannot be rendered.
    pub fn to_html(&self) -> Result<String, Problem> {
        page::render(self).map_err(unwritable)
    }

    /// An Excel workbook with columns for decisions, which [`Sheet`] reads back.
    ///
    /// # Errors
    ///
    /// If the reviews pass Excel's limits, or two tenants have one name.
    pub fn to_xlsx(&self) -> Result<Vec<u8>, Problem> {
        let mut names: Vec<_> = self.reviewed().map(|(profile, _)| profile).collect();
        names.sort_unstable();
        if let Some([Some(name), _]) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(unwritable(format!(
                "two tenants are named {name}, so their decisions would be mixed up"
            )));
        }
        workbook::write(self).map_err(unwritable)
    }

    /// The same columns as CSV. Unlike the workbook, it does not hold what each role allowed, nor the
    /// tenants that could not be reviewed.
    pub fn to_csv(&self) -> String {
        tables::accounts_and_findings(self).to_csv()
    }

    fn push(&mut self, profile: Option<&str>, reviewed: Result<Reviewed<'a>, String>) {
        self.tenants.push(Part { profile: profile.map(str::to_owned), reviewed });
        if self.tenants.len() > 1 {
            for part in &mut self.tenants {
                if let (None, Ok(reviewed)) = (&part.profile, &part.reviewed) {
                    part.profile = Some(reviewed.review.tenant().to_owned());
                }
            }
        }
    }

    fn reviewed(&self) -> impl Iterator<Item = (Option<&str>, &Reviewed<'a>)> {
        self.tenants.iter().filter_map(|part| Some((part.profile.as_deref(), part.reviewed.as_ref().ok()?)))
    }
}

fn unwritable(error: impl std::fmt::Display) -> Problem {
    Problem::invalid("unwritable", error.to_string())
}
