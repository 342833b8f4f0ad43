//! Embedding `zia-model` alone, with a house rule beside the standard ones.

use serde_json::json;
use zia_model::{AccountSpec, Intent, Plan, Problem, Rule, Rules, Tenant};

/// Every new account must name the ticket that approved it.
struct TicketInComments;

impl Rule for TicketInComments {
    fn check(&self, plan: &Plan) -> Vec<Problem> {
        let created = plan
            .changes()
            .iter()
            .filter(|change| change.before().is_none())
            .filter_map(|change| change.account_after());
        let refusal = |login: &str| {
            Problem::forbidden("ticket-required", "a new account needs a ticket")
                .with_subject(login)
                .with_field("comments")
                .with_hint("Add one, such as CHG-1234.")
        };
        created
            .filter(|account| !account.comments().contains("CHG-"))
            .map(|account| refusal(account.login()))
            .collect()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let roles = serde_json::from_value(json!([{ "id": 1, "name": "Help Desk", "rank": 6 }]))?;
    let tenant = Tenant::new(Vec::new(), roles);
    let rules = Rules::standard().with(TicketInComments);
    let joiner = AccountSpec::new("joiner@example.com").name("Sample Joiner").role("Help Desk");

    let without_ticket = Plan::for_intents(&[Intent::create_account(joiner.clone())], tenant.clone());
    let refusal = rules.approve(without_ticket).err().ok_or("the house rule should have refused")?;
    println!("refused: {refusal}");

    let with_ticket = Plan::for_intents(&[Intent::create_account(joiner.comments("CHG-1234"))], tenant);
    println!("approved: {} change", rules.approve(with_ticket)?.plan().changes().len());
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
