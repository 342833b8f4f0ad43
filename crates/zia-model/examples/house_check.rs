//! Adding a house check to an access review.

use serde_json::json;
use zia_model::review::{Assessment, Check, Checks, Evidence, Severity};
use zia_model::{ScopeType, Tenant};

struct ContractorScope;

impl Check for ContractorScope {
    fn id(&self) -> &str {
        "contractor-scope"
    }

    fn severity(&self) -> Severity {
        Severity::High
    }

    fn reason(&self) -> &str {
        "Contractors are engaged for one site or department."
    }

    fn remedy(&self) -> &str {
        "Narrow the scope."
    }

    fn assess(&self, evidence: &Evidence, assessment: &mut Assessment) {
        for holder in evidence.holders().iter().filter(|holder| holder.login().starts_with("ext.")) {
            match holder.scope_type() {
                Some(ScopeType::Organization) => {
                    assessment.flag_account(holder.login(), "administers the whole organization")
                }
                Some(_) => {}
                None => assessment.lacks("the scope is unknown"),
            }
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let accounts = serde_json::from_value(
        json!([{ "id": 1, "loginName": "ext.sample@example.com", "adminScopeType": "ORGANIZATION" }]),
    )?;
    let evidence = Evidence::new(Tenant::new(accounts, Vec::new()), "2027-01-15T09:00:00Z".parse()?);

    let review = Checks::standard().with(ContractorScope).review(&evidence);
    let finding = review
        .findings()
        .iter()
        .find(|finding| finding.check() == "contractor-scope")
        .ok_or("the house check should have fired")?;
    println!("{}: {} {}", finding.severity(), finding.login().unwrap_or_default(), finding.detail());
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
