//! Random changes under random faults: the report is the truth.

use std::collections::HashSet;

use proptest::prelude::*;
use zia_admin::{ApplyOptions, Status};
use zia_model::journal::Effect;
use zia_sim::{OmittedFields, Options};

use crate::strategies::{ready, rosters, seeded};
use crate::tenant::{Tenant, on_paused_clock};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_tenant_ends_as_the_report_says(
        roster in rosters(),
        seed: u64,
        share in 0.05..0.4,
        keep_going: bool,
        omitted in prop::sample::select(vec![OmittedFields::Keep, OmittedFields::Reset]),
    ) {
        on_paused_clock(async {
            let calm = Tenant::new(Options::default());
            assert!(calm.run(ready(calm.plan(&roster).await), ApplyOptions::default()).await.is_success());

            let tenant = Tenant::new(Options::default());
            let (plan, before, wanted) = (ready(tenant.plan(&roster).await), tenant.grants(), calm.grants());
            let stormy = Options::default().with_rate_limits(true).with_omitted_fields(omitted);
            let _ = tenant.sim.clone().with_options(stormy.with_random_faults(seed, share));

            let report = tenant.run(plan, ApplyOptions::default().with_keep_going(keep_going)).await;

            let after = tenant.grants();
            for name in before.keys().chain(wanted.keys()).chain(after.keys()) {
                let (was, is, should_be) = (before.get(name), after.get(name), wanted.get(name));
                let outcome = report.outcomes().iter().find(|outcome| outcome.change().subject() == name);
                match outcome.map(|outcome| (outcome.status(), outcome.effect())) {
                    Some((Status::Done, _)) => assert_eq!(is, should_be, "{name} is reported as done"),
                    Some((_, Effect::Unknown)) => assert!(is == was || is == should_be, "{name}"),
                    _ => assert_eq!(is, was, "{name} is not reported as done: {outcome:?}"),
                }
            }

            let calls = tenant.sim.calls();
            let saved: Vec<_> = calls.iter().filter(|call| call.was_saved()).map(|call| call.request()).collect();
            let distinct: HashSet<_> = saved.iter().map(|write| (write.to_string(), write.body())).collect();
            assert_eq!(distinct.len(), saved.len(), "a write happened twice");
            assert!(saved.is_empty() || report.has_changed_tenant());

            let stats = tenant.sim.stats();
            assert!(stats.activations <= usize::from(report.has_changed_tenant()), "{stats:?}");
            assert_eq!(stats.overlapping_writes, 0);
        });
    }
}
