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
