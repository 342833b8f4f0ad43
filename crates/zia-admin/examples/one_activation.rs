//! Several changes with one activation, which the service allows only 40 times an hour.

use zia_admin::{Client, Error};
use zia_model::{AccountSpec, Intent, Rank, RoleSpec};
use zia_sim::Sim;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let tenant = Sim::demo();
    let client = Client::new(tenant.clone());

    // All three are checked before the first is sent, and the role goes before its holder.
    let report = client
        .change(&[
            Intent::create_role(
                RoleSpec::new("Firewall").rank(Rank::LOWEST).permission("FIREWALL_CONTROL", "READ_WRITE"),
            ),
            Intent::create_account(
                AccountSpec::new("joiner@example.com").name("Sample Joiner").role("Firewall"),
            ),
            Intent::update_account(AccountSpec::new("dave.sample@example.com").disabled(true)),
        ])
        .await?;

    for outcome in report.outcomes() {
        println!(
            "{}: {} {}",
            outcome.status().as_str(),
            outcome.change().action(),
            outcome.change().subject()
        );
    }
    println!("activation: {}", report.activation().as_str());
    assert!(report.is_success());
    assert_eq!((tenant.stats().writes, tenant.stats().activations), (3, 1));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
