//! A quarterly review of two tenants, from the workbook to the record, and then a leaver.

use std::error::Error;
use std::io::Cursor;
use std::path::Path;

use calamine::{Reader, Xlsx};
use zia_admin::reports::{CertificationRecord, ReviewReport, Sheet};
use zia_admin::{ApplyOptions, Client, FolderStore, ReviewOptions};
use zia_model::review::CertificationStatus;
use zia_model::{Action, OffboardResult, Offboarding, Plan, Problem, Removal, Rules, Timestamp};
use zia_sim::Sim;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const CONTRACTOR: &str = "dave.sample@example.com";
const LEAVER: &str = "carol.sample@example.com";

/// The house rule: an account is disabled first, and deleted only in a later quarter.
fn disable_before_deleting(plan: &Plan) -> Vec<Problem> {
    let deleted = plan.changes().iter().filter(|change| change.action() == Action::Delete);
    let enabled =
        deleted.filter_map(|change| change.account_before()).filter(|account| !account.is_disabled());
    enabled
        .map(|account| Problem::forbidden("disable-first", "disable it first").with_subject(account.login()))
        .collect()
}

async fn quarterly_review(folder: &Path) -> Result<()> {
    let rules = Rules::standard().with(disable_before_deleting);
    let connect = |name| (name, Client::new(Sim::demo()).with_tenant_name(name).with_rules(rules.clone()));
    let tenants = ["east", "west"].map(connect);
    let store = || FolderStore::new(folder);

    let mut reviews = Vec::new();
    for (name, client) in &tenants {
        reviews.push((*name, client.review(&ReviewOptions::new(Timestamp::now())).await?));
    }
    let mut report = ReviewReport::default();
    for (name, review) in &reviews {
        report.add(Some(name), review, None);
    }
    let workbook = report.to_xlsx()?;
    std::fs::write(folder.join("review.xlsx"), &workbook)?;

    // The reviewer's first answer breaks the house rule, so nothing is sent.
    let (name, client) = &tenants[0];
    let hasty = Sheet::parse("review.xlsx", &filled_in(&workbook, "delete")?, None)?;
    match client.certify(&hasty.sign_off(Some(name))?, store(), ApplyOptions::default()).await {
        Err(zia_admin::Error::Refused(refusal)) => {
            println!("refused: {refusal}");
            assert!(refusal.problems().iter().any(|problem| problem.subject() == Some(CONTRACTOR)));
        }
        other => return Err(format!("the house rule let it pass: {other:?}").into()),
    }

    let sheet = Sheet::parse("review.xlsx", &filled_in(&workbook, "disable")?, None)?;
    let mut certifications = Vec::new();
    for (name, client) in &tenants {
        certifications
            .push(client.certify(&sheet.sign_off(Some(name))?, store(), ApplyOptions::default()).await?);
    }
    let mut record = CertificationRecord::default();
    for certification in &certifications {
        let accounts = certification.accounts().iter();
        let changed: Vec<_> = accounts
            .filter(|account| account.status() == CertificationStatus::CarriedOut)
            .map(|account| account.login())
            .collect();
        println!(
            "{}: carried out for {changed:?}, {} open",
            certification.tenant(),
            certification.open().len()
        );
        assert_eq!(changed, [CONTRACTOR]);
        assert!(certification.open().is_empty());
        record.add(None, certification);
    }
    std::fs::write(folder.join("record.html"), record.to_html()?)?;

    let offboarding = Offboarding::new(LEAVER, Removal::Disable);
    for (name, client) in &tenants {
        let receipt = client.offboard(&offboarding, store(), ApplyOptions::default()).await?;
        println!("{name}: {} is {}", receipt.login(), receipt.result());
        assert_eq!(receipt.result(), OffboardResult::Disabled);
        assert!(client.reader().find_account(LEAVER).await?.is_disabled());
    }
    Ok(())
}

/// Stands in for a reviewer, who keeps every account but the contractor's.
fn filled_in(workbook: &[u8], for_contractor: &str) -> Result<Vec<u8>> {
    let mut original = Xlsx::new(Cursor::new(workbook))?;
    let mut copy = rust_xlsxwriter::Workbook::new();
    for (name, range) in original.worksheets() {
        let sheet = copy.add_worksheet().set_name(&name)?;
        for (number, row) in (0..).zip(range.rows()) {
            let mut cells: Vec<_> = row.iter().map(ToString::to_string).collect();
            if name == "accounts" && number > 0 {
                let decision =
                    if cells.iter().any(|cell| cell == CONTRACTOR) { for_contractor } else { "keep" };
                cells.truncate(cells.len() - 2);
                cells.extend([decision, "Sample Reviewer"].map(str::to_owned));
            }
            sheet.write_row(number, 0, cells)?;
        }
    }
    Ok(copy.save_to_buffer()?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    // Only a future that is `Send` can be spawned.
    tokio::spawn(async move { quarterly_review(folder.path()).await }).await?
}

#[test]
fn runs() {
    main().unwrap();
}
