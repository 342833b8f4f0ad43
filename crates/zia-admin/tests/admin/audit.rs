//! The audit log: requesting, splitting and reading reports.

use serde_json::{Value, json};
use zia_admin::{AuditLog, AuditQuery};
use zia_model::{Date, Timestamp};
use zia_sim::Options;

use crate::tenant::{BOB, DAVE, Tenant};

const DAY: i64 = 86_400;
const REPORT: &str = "POST /auditlogEntryReport";

fn last_days(days: i64) -> AuditQuery {
    let now = Timestamp::now();
    AuditQuery::new(Timestamp::from_second(now.as_second() - days * DAY).unwrap(), now)
}

/// Replaces the log with `count` rows by one admin, `gap` seconds apart and ending now.
fn fill_log(tenant: &Tenant, count: i64, gap: i64) {
    let now = Timestamp::now().as_second();
    let row = |number: i64| {
        json!({
            "time": (now - 1 - number * gap) * 1_000, "user": BOB, "action": "Update",
            "result": "Successful", "interface": "UI", "resource": number.to_string(),
        })
    };
    tenant.sim.edit(|state| state["audit"] = (0..count).map(row).collect::<Value>()).unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_long_period_is_split_with_or_without_a_status_id() {
    for status_ids in [true, false] {
        let options = Options::default().with_status_ids(status_ids).with_rate_limits(true);
        let tenant = Tenant::new(options.with_latency(std::time::Duration::from_millis(250)));

        let log = tenant.client.audit_log(&last_days(170).with_filter("adminName", DAVE)).await.unwrap();

        assert_eq!(
            log.rows().iter().map(|row| (row.user(), row.action())).collect::<Vec<_>>(),
            [(DAVE, "Sign In"); 2]
        );
        // Six periods, and a second page of the one that has rows.
        assert_eq!((tenant.count(REPORT), tenant.sim.stats().rate_limited), (7, 0));
    }
}

#[tokio::test(start_paused = true)]
async fn a_full_report_is_split_until_every_row_comes_once_and_in_order() {
    let tenant = Tenant::new(Options::default());
    fill_log(&tenant, 2_500, 60);

    let log = tenant.client.audit_log(&last_days(7)).await.unwrap();

    let numbers: Vec<i64> = log.rows().iter().map(|row| row.resource().parse().unwrap()).collect();
    assert_eq!((numbers, log.is_truncated()), ((0..2_500).rev().collect(), false));
}

#[tokio::test(start_paused = true)]
async fn activity_on_a_busy_tenant_stays_within_the_budget_and_says_how_far_it_got() {
    let tenant = Tenant::new(Options::default().with_rate_limits(true));
    fill_log(&tenant, 20_000, 120);
    let now = Timestamp::now();

    let activity = tenant.client.activity(now, 90, &[BOB, DAVE]).await.unwrap();

    assert_eq!((tenant.count(REPORT), tenant.sim.stats().rate_limited), (20, 0));
    assert!(activity.last_seen(BOB).is_some() && activity.last_seen(DAVE).is_none());
    assert!(activity.to().duration_since(activity.from()).as_hours() < 28 * 24);
}

#[test]
fn a_downloaded_report_is_read_by_column_name_and_failed_sign_ins_are_no_activity() {
    let csv = "Administrator,someone\nStart Time,\"01 Jan 2027 00:00:00, AEST\"\nEnd Time,\"31 Jan 2027 23:59:59, AEST\"\n\
        Time,Result,User,Action,TraceId\n\
        \"05 Jan 2027 09:00:00, AEST\",Successful,Sam@example.com,Sign In,t1,one too many\n\
        \"20 Jan 2027 09:00:00, AEST\",Failure,sam@example.com\n";

    let log = AuditLog::parse(csv.as_bytes()).unwrap();

    let (activity, january) = (log.activity().unwrap(), |day| Date::constant(2027, 1, day));
    assert_eq!(log.rows()[0].time(), "05 Jan 2027 09:00:00, AEST");
    assert_eq!((activity.from(), activity.to()), (january(1), january(31)));
    assert_eq!(activity.last_seen("sam@example.com"), Some(january(5)));
    assert!(AuditLog::parse(b"<html>Sign in</html>").is_err());
}
