//! Looking at what earlier changes of groups gave. A run can be cut off before it sees that, and a
//! role in another product can show late.

use std::collections::HashSet;
use std::time::Duration;

use futures_util::future::OptionFuture;
use futures_util::{StreamExt, stream};
use tokio::time::Instant;
use zia_model::internal::{Finding, TenantExt, UncheckedChange, ZIdentity};
use zia_model::journal::Effect;
use zia_model::{Plan, Problem, Tenant, Timestamp};

use crate::client::Client;
use crate::error::{Error, ServiceErrorKind};
use crate::write::{Report, Status};

/// A change gets this long to show in every product before it is looked at again.
pub(crate) const SHORTEST_WAIT: Duration = Duration::from_secs(3);
/// After this long, one good look settles it.
const LONGEST_LAG: Duration = Duration::from_secs(20);
const READS_AT_ONCE: usize = 16;

/// Waits until each join that was made and never seen shows its role, or has had time to. A plan
/// that was made sooner would take the person for someone with no access.
pub(super) async fn await_joins(client: &Client, changes: Vec<UncheckedChange>) {
    const PAUSE: Duration = Duration::from_secs(1);
    let is_unseen_join =
        |change: &UncheckedChange| change.seen_at().is_none() && !change.route().join().is_empty();
    let joins: Vec<_> = changes.into_iter().filter(is_unseen_join).collect();
    let reader = client.reader().identity();
    // Whatever cannot be read here fails the plan that follows.
    let Some(Ok(org_id)) = OptionFuture::from(joins.first().map(|_| reader.org_id())).await else { return };
    let org_id = org_id.as_str();
    let wait = |change: UncheckedChange| async move {
        let route = change.route();
        let has_changed = || async {
            Ok::<_, Error>(
                reader.entitled(route.person().clone(), org_id).await?.holdings()
                    != route.person().holdings(),
            )
        };
        let deadline = Instant::now() + LONGEST_LAG;
        for group in route.join() {
            if has_changed().await? || !reader.with_members(group.clone()).await?.has(route.person()) {
                return Ok(());
            }
        }
        while Instant::now() < deadline && !has_changed().await? {
            tokio::time::sleep(PAUSE).await;
        }
        Ok::<_, Error>(())
    };
    stream::iter(joins).map(wait).buffered(READS_AT_ONCE).count().await;
}

/// The plan, with a change that takes back each join which was never checked and gave too much.
pub(super) async fn with_repairs(
    client: &Client,
    mut plan: Plan,
    changes: Vec<UncheckedChange>,
) -> Result<Plan, Error> {
    for change in changes.iter().filter(|change| change.seen_at().is_none()) {
        if let Some(finding) = look_at(client, change, plan.tenant()).await? {
            // A repair that the rules forbid must not hold up the rest. The run names it instead.
            let errors_in = |plan: &Plan| {
                client
                    .rules()
                    .preview(&plan.clone().with_max_removals(usize::MAX))
                    .iter()
                    .filter(|problem| problem.is_error())
                    .count()
            };
            let repaired = finding.repaired_in(plan.clone());
            if errors_in(&repaired) <= errors_in(&plan) {
                plan = repaired;
            }
        }
    }
    Ok(plan)
}

/// Adds a warning to `report` for whatever the `earlier` changes gave beyond their plans. Gives those,
/// and those of the run itself, that a later run has to look at.
pub(super) async fn check(
    client: &Client,
    tenant: &Tenant,
    earlier: Vec<UncheckedChange>,
    report: &mut Report,
) -> Vec<UncheckedChange> {
    let now = Timestamp::now();
    let mut remaining = Vec::new();
    let mut changed = HashSet::new();
    for outcome in report.outcomes().iter().filter(|outcome| outcome.effect() != Effect::Unchanged) {
        remaining.extend(UncheckedChange::after(outcome.change(), outcome.record(), now));
        if outcome.status() == Status::Done {
            changed.extend(UncheckedChange::before(outcome.change()).map(|change| person_id(&change)));
        }
    }
    if report.was_interrupted() || !matches!(tenant.zidentity(), ZIdentity::Read(_)) {
        return [earlier, remaining].concat();
    }
    if let Some(youngest) = earlier.iter().filter_map(age).min() {
        tokio::time::sleep(SHORTEST_WAIT.saturating_sub(youngest)).await;
    }
    let look = |change: UncheckedChange| {
        // Their roles in this tenant are now this run's doing, and it has read them back.
        let change = if changed.contains(&person_id(&change)) { change.seen(now) } else { change };
        async move { (look_at(client, &change, tenant).await, change) }
    };
    let looks: Vec<_> = stream::iter(earlier).map(look).buffered(READS_AT_ONCE).collect().await;
    for (finding, change) in looks {
        match finding {
            Ok(Some(finding)) => {
                report.warnings.push(finding.warning());
                if finding.needs_repair() {
                    remaining.push(change);
                }
            }
            Ok(None) if age(&change).is_some_and(|age| age >= LONGEST_LAG) => {}
            Ok(None) => remaining.push(change.seen(now)),
            Err(error) => {
                let message =
                    format!("what an earlier change of their groups gave could not be checked: {error:#}");
                report.warnings.push(
                    Problem::warning("not-checked", message).with_subject(change.route().person().login()),
                );
                remaining.push(change);
            }
        }
    }
    remaining
}

fn person_id(change: &UncheckedChange) -> String {
    change.route().person().id().to_owned()
}

fn age(change: &UncheckedChange) -> Option<Duration> {
    Some(Timestamp::now().duration_since(change.seen_at()?).try_into().unwrap_or_default())
}

async fn look_at(
    client: &Client,
    change: &UncheckedChange,
    tenant: &Tenant,
) -> Result<Option<Finding>, Error> {
    let ZIdentity::Read(known) = tenant.zidentity() else { return Ok(None) };
    let reader = client.reader().identity();
    let route = change.route();
    if change.excess(&reader.entitled(route.person().clone(), known.org_id()).await?, tenant).is_empty() {
        return Ok(None);
    }
    // They may have been renamed since.
    let person = reader.entitled(reader.identity_user(route.person().id()).await?, known.org_id()).await?;
    let mut groups = Vec::new();
    for group in route.leave().iter().chain(route.join()) {
        match reader.identity_group(group.id()).await {
            Err(error) if error.is(ServiceErrorKind::NotFound) => {}
            group => groups.push(reader.with_members(group?).await?),
        }
    }
    Ok(change.finding(&person, &groups, tenant))
}
