//! The record of a certification, as one self-contained page. The template escapes every value.

use askama::Template;
use zia_model::Problem;
use zia_model::internal::minute;
use zia_model::review::{Certification, CertificationStatus, Decision};

use super::unwritable;
use super::wording::{heading, tidied};

/// The certifications of one tenant or several, to be written as the record for an auditor.
#[derive(Clone, Debug, Default)]
pub struct CertificationRecord<'a> {
    sections: Vec<(String, &'a Certification)>,
    /// Each tenant that was not certified, and why.
    failures: Vec<(String, String)>,
}

#[derive(Template)]
#[template(path = "certificate.html")]
struct Page<'a> {
    title: String,
    is_dry_run: bool,
    record: &'a CertificationRecord<'a>,
}

impl<'a> CertificationRecord<'a> {
    /// Adds a tenant's certification. Where there are several, `profile` names each.
    pub fn add(&mut self, profile: Option<&str>, certification: &'a Certification) {
        self.sections.push((heading(profile, certification.tenant()), certification));
    }

    /// Adds a tenant that was not certified, so that no reader takes the record for whole.
    pub fn add_failure(&mut self, profile: &str, why: impl std::fmt::Display) {
        self.failures.push((profile.to_owned(), format!("{why:#}")));
    }

    /// One self-contained page.
    ///
    /// # Errors
    ///
    /// If the page cannot be rendered.
    pub fn to_html(&self) -> Result<String, Problem> {
        let first = self.sections.first();
        let title = first.map(|(name, certification)| {
            certification.files().first().map_or(name, |(file, _)| file).clone()
        });
        let is_dry_run = self.sections.iter().any(|(_, certification)| certification.activation().is_none());
        let page = Page { title: title.unwrap_or_default(), is_dry_run, record: self };
        page.render().map(|page| tidied(&page)).map_err(unwritable)
    }
}

fn facts(certification: &Certification) -> [(&'static str, String); 5] {
    [
        ("Review made", certification.reviewed_at().unwrap_or("not stated on the sheet").to_owned()),
        ("Run on", minute(certification.run_at())),
        ("Read back", certification.read_back_at().map_or("failed".to_owned(), minute)),
        ("Run by", certification.run_by().unwrap_or("an OAuth client").to_owned()),
        ("Activation", certification.activation().unwrap_or("not needed").replace('-', " ")),
    ]
}

fn decision(decision: Option<&Decision>) -> String {
    decision.map(Decision::to_string).unwrap_or_default()
}

/// The word for a status, and the class that colours it.
fn result(status: CertificationStatus) -> (&'static str, &'static str) {
    match status {
        CertificationStatus::Certified => ("Certified", "passed"),
        CertificationStatus::CarriedOut => ("Carried out", "passed"),
        _ => ("Open", "failed"),
    }
}
