//! Runs that take longer than the service's hourly limits allow at a stretch.

use std::time::Duration;

use tokio::time::Instant;
use zia_admin::{ApplyOptions, Estimate};
use zia_model::{AccountSpec, Roster, State};
use zia_sim::{Options, credentials};
use zia_transport::Patience;

use crate::tenant::{Tenant, joiner};

#[tokio::test(start_paused = true)]
async fn a_thousand_changes_keep_the_limits_renew_the_login_and_meet_the_estimate() {
    for (creations, updates, deletions) in [(500, 300, 200), (0, 1_000, 0)] {
        let service = Options::default().with_rate_limits(true).with_latency(Duration::from_millis(250));
        let patience = Patience::default().with_max_wait(Duration::from_secs(3_600));
        let tenant = Tenant::as_admin(credentials::USERNAME, service, patience);
        tenant.sim.grow_to(12 + updates + deletions).unwrap();
        let existing = |number| AccountSpec::new(format!("admin{number:05}@example.com"));
        let rows = (1..=creations)
            .map(|number| joiner(&format!("new{number}@example.com")))
            .chain((1..=updates).map(|number| existing(number).comments("Reviewed")))
            .chain((1..=deletions).map(|number| existing(updates + number).state(State::Absent)));
        let plan = tenant.plan(&Roster::new(rows.collect())).await.with_max_removals(deletions);
        let (estimate, start) = (Estimate::of(&plan).duration(), Instant::now());

        let report = tenant.run(plan, ApplyOptions::default()).await;

        let (stats, taken) = (tenant.sim.stats(), start.elapsed());
        assert!(report.is_success());
        assert_eq!(
            (stats.writes, stats.rate_limited, stats.activations, stats.overlapping_writes),
            (1_000, 0, 1, 0)
        );
        assert!(taken > Duration::from_secs(3_600) && stats.sign_ins > 1, "{taken:?} {stats:?}");
        assert!((0.9..1.1).contains(&taken.div_duration_f64(estimate)), "{taken:?} against {estimate:?}");
    }
}
