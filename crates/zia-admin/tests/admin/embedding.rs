//! What a program that embeds the crate relies on.

use zia_admin::{AccountQuery, AuditQuery, Client, Error};
use zia_model::{AccountSpec, Date, PlanOptions, Roster, Timestamp};

use crate::tenant::{BOB, joiner};

/// A multi-threaded runtime demands `Send`, and one careless closure would take it away.
#[tokio::test]
async fn every_family_of_calls_can_run_in_a_spawned_task() {
    let client = Client::new(zia_sim::Sim::demo());
    let task = tokio::spawn(async move {
        let (reader, now) = (client.reader(), Timestamp::now());
        client.create_account(joiner("new@example.com")).await?;
        client.activate().await?;
        client.audit_log(&AuditQuery::new(now, now)).await?;
        client.activity(now, 1, &[BOB]).await?;
        reader.evidence(now).await?;
        reader.find_user(BOB).await?;
        reader.plan_roster(&Roster::new(vec![AccountSpec::new(BOB)]), &PlanOptions::new(Date::MIN)).await?;
        Ok::<_, Error>(reader.accounts(&AccountQuery::default()).await?.accounts().len())
    });
    assert_eq!(task.await.unwrap().unwrap(), 13);
}

#[tokio::test]
async fn a_map_of_the_sdks_variables_is_enough_to_make_a_change() {
    use zia_admin::model::Intent;
    use zia_sim::credentials::{CLIENT_ID, CLIENT_SECRET};

    let tenant = zia_sim::Sim::demo();
    let server = zia_sim::Server::bind(tenant.clone(), 0).await.unwrap();
    let url = server.url();
    tokio::spawn(server.run());
    let variables = std::collections::HashMap::from([
        ("ZSCALER_CLIENT_ID", CLIENT_ID.to_owned()),
        ("ZSCALER_CLIENT_SECRET", CLIENT_SECRET.to_owned()),
        ("ZSCALER_VANITY_DOMAIN", "sample".to_owned()),
        ("ZIA_TOKEN_URL", format!("{url}/oauth2/v1/token")),
        ("ZIA_OVERRIDE_URL", url),
    ]);

    let connection = zia_admin::Connection::from_variables(&variables).unwrap().connect();
    assert!(connection.client().change(&[Intent::delete_account(BOB)]).await.unwrap().is_success());
    assert_eq!((tenant.stats().writes, tenant.stats().activations), (1, 1));
}
