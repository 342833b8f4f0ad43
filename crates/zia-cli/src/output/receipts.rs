//! The receipts of an offboarding. Scripts depend on these keys.

use serde::{Serialize, Serializer};
use std::collections::BTreeSet;
use zia_admin::{Outcome, Receipt, Report};
use zia_model::{OffboardResult, Offboarding};

use super::text::printable;
use super::{Cell, Column, Labelled, Row};
use crate::app::App;
use crate::args::Format;
use crate::change::{Document, Finished};
use crate::error::CliError;
use crate::tenants::PerTenant;

#[derive(Serialize)]
pub(crate) struct ReceiptRow {
    login: String,
    action: &'static str,
    #[serde(serialize_with = "as_word")]
    pub(crate) result: OffboardResult,
    role: Option<String>,
    by: Option<String>,
    time: Option<String>,
    activation: Option<&'static str>,
    journal: Option<String>,
    error: Option<String>,
    other_accounts: Vec<String>,
    kept_roles: Option<Vec<String>>,
}

fn as_word<S: Serializer>(result: &OffboardResult, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(result.as_str())
}

impl ReceiptRow {
    pub(crate) fn of(offboarding: &Offboarding, receipt: &Receipt, work: &Finished) -> Labelled<Self> {
        let refusal = work.problems.iter().find(|problem| problem.is_error()).map(ToString::to_string);
        let failure = receipt.report().into_iter().flat_map(Report::outcomes).find_map(Outcome::error);
        let step = receipt.manual().first().map(|step| step.step().to_owned());
        let row = Self {
            login: receipt.login().to_owned(),
            action: offboarding.removal().as_str(),
            result: receipt.result(),
            role: receipt.role().map(str::to_owned),
            by: receipt.by().map(str::to_owned),
            time: Some(receipt.time().strftime("%Y-%m-%dT%H:%M:%SZ").to_string()),
            activation: receipt.report().map(|report| report.activation().as_str()),
            journal: receipt.journal().map(str::to_owned),
            error: refusal.or(failure.map(|error| format!("{error:#}"))).or(step),
            other_accounts: receipt.other_accounts().to_vec(),
            kept_roles: receipt.kept_roles().map(<[String]>::to_vec),
        };
        Labelled {
            tenant: Some(work.connection.ui.label().unwrap_or(work.plan.tenant().name()).to_owned()),
            row,
        }
    }

    /// For a tenant that could not be planned.
    pub(crate) fn of_failure(
        offboarding: &Offboarding,
        label: Option<&str>,
        error: &CliError,
    ) -> Labelled<Self> {
        let row = Self {
            login: offboarding.login().to_owned(),
            action: offboarding.removal().as_str(),
            result: OffboardResult::Failed,
            role: None,
            by: None,
            time: None,
            activation: None,
            journal: None,
            error: Some(error.message.clone()),
            other_accounts: Vec::new(),
            kept_roles: None,
        };
        Labelled { tenant: label.map(str::to_owned), row }
    }
}

impl Row for ReceiptRow {
    fn columns() -> Vec<Column<Self>> {
        vec![
            Column::new("RESULT", |row| Cell::words(Some(row.result.as_str()))),
            Column::new("ROLE HELD", |row: &Self| row.role.as_deref().into()).wrapping(),
            Column::new("ACTIVATION", |row: &Self| Cell::words(row.activation)).spare(2),
            Column::new("BY", |row: &Self| row.by.as_deref().into()).spare(1),
        ]
    }

    fn fields() -> Vec<Column<Self>> {
        vec![
            Column::new("login", |row| row.login.as_str().into()),
            Column::new("action", |row| row.action.into()),
            Column::new("result", |row| row.result.as_str().into()),
            Column::new("role", |row| row.role.as_deref().into()),
            Column::new("by", |row| row.by.as_deref().into()),
            Column::new("time", |row| row.time.as_deref().into()),
            Column::new("activation", |row| row.activation.into()),
            Column::new("journal", |row| row.journal.as_deref().into()),
            Column::new("error", |row| row.error.as_deref().into()),
            Column::new("kept_roles", |row| row.kept_roles.as_deref().map(Cell::list).into()),
        ]
    }
}

#[derive(Serialize)]
struct WithReceipts<'a> {
    #[serde(flatten)]
    document: Document,
    receipts: &'a [Labelled<ReceiptRow>],
}

pub(crate) fn print(
    app: &App,
    tenants: &[PerTenant<Finished>],
    receipts: &[Labelled<ReceiptRow>],
    offboarding: &Offboarding,
) {
    match app.ui.format {
        Format::Json => {
            app.ui.print_json(&WithReceipts { document: Document::of(tenants, app.is_writing()), receipts })
        }
        Format::Csv => app.ui.list(receipts),
        Format::Table | Format::Markdown => {
            let time = receipts.iter().find_map(|receipt| receipt.row.time.as_ref());
            let time = time.map(|time| format!(", {time}")).unwrap_or_default();
            // A rerun follows someone whose login has changed.
            let login = match receipts {
                [only] => &only.row.login,
                _ => offboarding.login(),
            };
            app.ui.print(&format!("\nReceipt: {} {}{time}\n\n", offboarding.removal(), printable(login)));
            app.ui.list(receipts);
            let kept: BTreeSet<_> =
                receipts.iter().flat_map(|receipt| receipt.row.kept_roles.iter().flatten()).collect();
            if !kept.is_empty() {
                let roles: Vec<_> = kept.into_iter().map(String::as_str).collect();
                app.ui.print(&format!(
                    "\nRoles that their ZIdentity user keeps: {}.\n",
                    printable(&roles.join("; "))
                ));
            }
        }
    }
}
