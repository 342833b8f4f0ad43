//! Changing a person's ZIdentity groups, and believing only the entitlements that are read back.

use std::time::Duration;

use futures_util::future::{try_join, try_join_all};
use zia_model::internal::{GroupChange, IdentityGroup, Person, TenantExt, Write, ZIdentity};
use zia_model::journal::Effect;
use zia_model::{Problem, Record, Tenant};
use zia_transport::{Api, Method, Request, async_trait};

use super::Outcome;
use super::read_ahead::{Current, ReadAhead, Start, alongside};
use super::status::{self, Failure};
use super::step::{Context, Refreshed, Step, Written};
use crate::client::Client;
use crate::error::{Error, GroupChangeError, ServiceErrorKind};

const OLDEST_READ: Duration = Duration::from_secs(3);
const MAX_SENDS: usize = 3;
/// The pauses between looks at a person's entitlements: 20 s in all.
const PAUSES_MS: [u64; 13] = [250, 250, 250, 250, 500, 500, 1_000, 1_000, 1_000, 2_000, 3_000, 5_000, 5_000];

/// How much later than in ZIA a group's role is awaited in other products, once for each group in a run.
const OTHER_PRODUCTS_LAG: Duration = Duration::from_millis(2_500);

#[derive(Clone, Copy, PartialEq)]
enum Way {
    In,
    Out,
}

#[derive(Clone, Copy, PartialEq)]
enum Severity {
    OnlyThisChange,
    EndsTheRun,
}

/// One person's change, and the calls that have been made for it.
struct GroupRun<'a> {
    client: &'a Client,
    tenant: &'a Tenant,
    change: &'a GroupChange,
    joins_unproven_group: bool,
    made: Vec<(&'a IdentityGroup, Way)>,
    effect: Effect,
    latest: Option<Person>,
}

fn org_id(tenant: &Tenant) -> &str {
    match tenant.zidentity() {
        ZIdentity::Read(known) => known.org_id(),
        // No group change is planned without ZIdentity's word.
        ZIdentity::NotUsed | ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => "",
    }
}

fn listed(holdings: &[String]) -> String {
    if holdings.is_empty() { "no role".to_owned() } else { holdings.join(", ") }
}

/// The calls of a change, in order.
fn calls_of(change: &GroupChange) -> impl Iterator<Item = (&IdentityGroup, Way)> {
    let leaving = change.route().leave().iter().map(|group| (group, Way::Out));
    leaving.chain(change.route().join().iter().map(|group| (group, Way::In)))
}

fn request_for(person: &Person, group: &IdentityGroup, way: Way) -> Request {
    let path = format!("/groups/{}/users/{}", group.id(), person.id());
    let request = match way {
        Way::In => Request::new(Method::Post, path).with_json(&serde_json::json!({})),
        Way::Out => Request::new(Method::Delete, path),
    };
    request.with_api(Api::Identity)
}

#[async_trait]
impl Step for GroupChange {
    fn request_line(&self) -> Option<Request> {
        let person = self.route().person();
        let of_group = calls_of(self).next().map(|(group, way)| request_for(person, group, way));
        of_group.or(self.route().enabled().map(|_| status::request_for(person)))
    }

    /// ZIdentity has no activation, and a needless one would publish other admins' edits.
    fn needs_activation(&self) -> bool {
        false
    }

    /// A role that they already have in another product would hide the group's.
    fn proven_groups(&self) -> Vec<String> {
        let person = self.route().person();
        if person.holdings().len() > person.roles().len() {
            return Vec::new();
        }
        self.route().join().iter().map(|group| group.id().to_owned()).collect()
    }

    fn read_ahead<'a>(&'a self, client: &'a Client, tenant: &'a Tenant) -> ReadAhead<'a> {
        ReadAhead::new(Start::AfterEarlierWrite, async {
            let (person, groups) = read_current(self, client, tenant).await?;
            Ok(Current::Person(Box::new(person), groups))
        })
    }

    async fn refresh(&self, context: &Context<'_>, known: Option<Current>) -> Result<Refreshed, Error> {
        let (person, groups) = match known {
            Some(Current::Person(person, groups)) => (*person, groups),
            Some(Current::Record(_)) | None => read_current(self, context.client, context.tenant).await?,
        };
        let change = self.refreshed(person, &groups)?;
        // A linked tenant's run can have made it, through the same groups.
        let is_made = calls_of(&change).next().is_none() && change.route().is_met_by(change.route().person());
        Ok(if is_made { Refreshed::Needless(change.into()) } else { Refreshed::Needed(change.into()) })
    }

    async fn send(&self, context: &Context<'_>, next: Option<&mut ReadAhead<'_>>) -> Written {
        let mut run = GroupRun::new(context, self);
        let error = run.run(next).await.err();
        run.written(error)
    }
}

/// The person and the groups of `change` as they are now, in one round trip.
async fn read_current(
    change: &GroupChange,
    client: &Client,
    tenant: &Tenant,
) -> Result<(Person, Vec<IdentityGroup>), Error> {
    let reader = client.reader().identity();
    let read = || {
        let groups: Vec<_> = calls_of(change).map(|(group, _)| reader.group_again(group)).collect();
        try_join(reader.person_again(change.route().person(), org_id(tenant)), try_join_all(groups))
    };
    let start = tokio::time::Instant::now();
    let current = read().await?;
    // If one part had to wait, the others have grown old.
    if start.elapsed() > OLDEST_READ { read().await } else { Ok(current) }
}

/// What a change of groups that stands did in other products and tenants.
pub(super) fn side_effects(outcome: &Outcome) -> Vec<Problem> {
    let was_taken_back = matches!(outcome.error(), Some(Error::GroupChange(error)) if error.ends_the_run);
    let (Write::Groups(change), Some(now)) = (Write::of(outcome.change()), outcome.record()) else {
        return Vec::new();
    };
    let mut warnings = Vec::new();
    if !was_taken_back && outcome.effect() != Effect::Unchanged {
        warnings = change.route().side_effects(now);
    }
    if outcome.error().is_some() {
        warnings.extend(change.route().disabled_all_the_same(now));
    }
    warnings
}

impl<'a> GroupRun<'a> {
    fn new(context: &Context<'a>, change: &'a GroupChange) -> Self {
        let joins_unproven_group =
            change.route().join().iter().any(|group| !context.proven_groups.contains(group.id()));
        Self {
            client: context.client,
            tenant: context.tenant,
            change,
            joins_unproven_group,
            made: Vec::new(),
            effect: Effect::Unchanged,
            latest: None,
        }
    }

    fn written(self, error: Option<Error>) -> Written {
        let record = self.latest.map(|person| Record::Account(self.tenant.account_of(&person)));
        Written::new(self.effect, record, error)
    }

    /// A leaver is disabled whatever came of their groups. Nobody is enabled unless those are as planned.
    async fn run(&mut self, next: Option<&mut ReadAhead<'_>>) -> Result<(), Error> {
        let route = self.change.route();
        let regrouped = if route.is_status_only() { Ok(()) } else { self.regroup(next).await };
        match route.enabled() {
            Some(enabled) if regrouped.is_ok() || !enabled => self.set_status(enabled).await.and(regrouped),
            Some(_) | None => regrouped,
        }
    }

    async fn set_status(&mut self, enabled: bool) -> Result<(), Error> {
        let route = self.change.route();
        let set = status::set(self.client, route.person(), enabled).await;
        if set.effect != Effect::Unchanged && self.effect != Effect::Changed {
            self.effect = set.effect;
        }
        // What their groups came to is known, and undo goes by it, even if their status is not.
        self.latest = match set.user {
            Some(user) if route.is_status_only() => Some(route.person().clone().with_status(user.enabled())),
            Some(user) => self.latest.take().map(|person| person.with_status(user.enabled())),
            None if set.effect == Effect::Unchanged => self.latest.take(),
            None => self.latest.take().map(|person| person.with_status(None)),
        };
        let login = route.person().login();
        let status = if enabled { "enabled" } else { "disabled" };
        let (message, step) = match set.result {
            Ok(()) => return Ok(()),
            Err(Failure::Error(error)) => return Err(error),
            Err(Failure::NotShown) => (
                format!(
                    "ZIdentity accepted the change, but after 10 s it does not show the user as {status}"
                ),
                format!("Check in the ZIdentity Admin Console that {login} is {status}."),
            ),
            Err(Failure::Lost(fields)) => (
                format!("the user is {status}, but ZIdentity also changed its {}", fields.join(", ")),
                format!("Put back the {} of {login}.", fields.join(", ")),
            ),
        };
        Err(self.failure(message, step, Severity::OnlyThisChange))
    }

    async fn regroup(&mut self, next: Option<&mut ReadAhead<'_>>) -> Result<(), Error> {
        let plan = self.change.route();
        for group in plan.leave() {
            self.call(group, Way::Out).await?;
        }
        let mut looked_met = plan.has_its_roles(plan.person());
        if !plan.leave().is_empty() && !plan.join().is_empty() {
            let between = self.watch(|now| plan.has_left(now)).await?;
            if !plan.has_left(&between) {
                return Err(self.unmet(&between));
            }
            looked_met = plan.has_its_roles(&between);
        }
        for group in plan.join() {
            if let Err(refusal) = self.call(group, Way::In).await {
                // A mover must not be left between two groups.
                if let Err(stuck) = self.take_back().await {
                    return Err(self.not_taken_back(
                        &format!("joining \"{}\" failed ({refusal:#})", group.name()),
                        &stuck,
                    ));
                }
                // The journal must show them as they are now, and not between the groups. If that cannot be read, it shows nothing.
                let _ = self.poll(|now| plan.person().roles().iter().all(|role| now.holds(role))).await;
                return Err(refusal);
            }
        }
        // If it looked right before the last join, or may have, a read that lags would pass for the result.
        let needs_whole_wait = (looked_met && !plan.join().is_empty()) || plan.join().len() > 1;
        if self.joins_unproven_group && !needs_whole_wait {
            let first = self.watch(|now| plan.has_its_roles(now)).await?;
            if !plan.has_its_roles(&first) {
                return Err(self.unmet(&first));
            }
            tokio::time::sleep(OTHER_PRODUCTS_LAG).await;
        }
        // With a status still to be set, the next person's read would only grow old.
        let next = if plan.enabled().is_none() { next } else { None };
        let now = alongside(self.watch(|now| plan.has_its_roles(now) && !needs_whole_wait), next).await?;
        if plan.has_its_roles(&now) { Ok(()) } else { Err(self.unmet(&now)) }
    }

    /// Reads the entitlements until `is_settled` or the wait is over. Anything more than was planned,
    /// or not being able to look, takes the change back.
    async fn watch(&mut self, is_settled: impl Fn(&Person) -> bool) -> Result<Person, Error> {
        let plan = self.change.route();
        let tenant = self.tenant;
        let read = self.poll(|now| is_settled(now) || !plan.excess_in(now, tenant).is_empty()).await;
        let found = match &read {
            Ok(now) if plan.excess_in(now, tenant).is_empty() => return read,
            Ok(now) => {
                format!("the change granted more than was planned: they held {}", listed(&now.holdings()))
            }
            // Putting a leaver back on no evidence would be the greater harm.
            Err(_) if self.made.iter().all(|(_, way)| *way == Way::Out) && plan.join().is_empty() => {
                return read.map_err(|error| Error::Unconfirmed(Box::new(error)));
            }
            Err(error) => format!("what the change granted could not be read ({error})"),
        };
        if let Err(stuck) = self.take_back().await {
            return Err(self.not_taken_back(&found, &stuck));
        }
        let now = self
            .poll(|now| {
                plan.excess_in(now, tenant).is_empty()
                    && plan.person().roles().iter().all(|role| now.holds(role))
            })
            .await;
        let login = plan.person().login();
        let groups = self.groups();
        let (outcome, step) = match now.map(|now| plan.excess_in(&now, tenant)) {
            Ok(excess) if excess.is_empty() => (
                "The change was rolled back".to_owned(),
                format!(
                    "Make this change for {login} in the ZIdentity Admin Console, after checking what {groups} and their other groups grant."
                ),
            ),
            Ok(excess) => (
                format!("The change was rolled back, but they still hold {}", listed(&excess)),
                format!("Take {} away from {login}.", listed(&excess)),
            ),
            Err(_) => (
                "The change was rolled back, and what they hold now is unknown".to_owned(),
                format!("Check the entitlements of {login}."),
            ),
        };
        // One leaver's other groups say nothing about the next change.
        let severity = if plan.join().is_empty() { Severity::OnlyThisChange } else { Severity::EndsTheRun };
        Err(self.failure(format!("{found}. {outcome}"), step, severity))
    }

    async fn poll(&mut self, is_settled: impl Fn(&Person) -> bool) -> Result<Person, Error> {
        let mut pauses = PAUSES_MS.into_iter();
        loop {
            self.latest = None;
            let now = self
                .client
                .reader()
                .identity()
                .entitled(self.change.route().person().clone(), org_id(self.tenant))
                .await?;
            self.latest = Some(now.clone());
            match pauses.next() {
                Some(pause) if !is_settled(&now) => tokio::time::sleep(Duration::from_millis(pause)).await,
                None if now.is_silent() && !is_settled(&now) => {
                    self.latest = None;
                    return Err(Error::BadReply(format!(
                        "ZIdentity gives no entitlements for {}",
                        now.login()
                    )));
                }
                _ => return Ok(now),
            }
        }
    }

    async fn take_back(&mut self) -> Result<(), Error> {
        for (group, way) in std::mem::take(&mut self.made).into_iter().rev() {
            self.call(group, if way == Way::In { Way::Out } else { Way::In }).await?;
        }
        self.made.clear();
        Ok(())
    }

    /// One member in or out. Where the reply leaves doubt, the group's members decide.
    async fn call(&mut self, group: &'a IdentityGroup, way: Way) -> Result<(), Error> {
        let request = request_for(self.change.route().person(), group, way);
        let mut sends = 0;
        loop {
            sends += 1;
            let Err(error) = self.client.send(request.clone()).await else { break };
            if error.is(ServiceErrorKind::Unauthorized) || !(error.leaves_doubt() || error.is_refusal()) {
                return Err(error);
            }
            match self.stands(group, way).await {
                Ok(true) => break,
                Ok(false) if error.leaves_doubt() && sends < MAX_SENDS => {}
                Err(cause) if error.leaves_doubt() => {
                    self.made.push((group, way));
                    self.effect = Effect::Unknown;
                    return Err(Error::Unconfirmed(Box::new(cause)));
                }
                _ => return Err(error),
            }
        }
        self.made.push((group, way));
        self.effect = Effect::Changed;
        Ok(())
    }

    async fn stands(&self, group: &IdentityGroup, way: Way) -> Result<bool, Error> {
        Ok(self
            .client
            .reader()
            .identity()
            .with_members(group.clone())
            .await?
            .has(self.change.route().person())
            == (way == Way::In))
    }

    fn groups(&self) -> String {
        let names: Vec<_> = calls_of(self.change).map(|(group, _)| format!("\"{}\"", group.name())).collect();
        names.join(" and ")
    }

    fn unmet(&self, now: &Person) -> Error {
        let login = now.login();
        let held = listed(now.roles());
        let told = |(group, way): &(&IdentityGroup, Way)| {
            format!("{} \"{}\"", if *way == Way::In { "joined" } else { "left" }, group.name())
        };
        let made: Vec<_> = self.made.iter().map(told).collect();
        let made = if made.is_empty() { "are in the planned groups".to_owned() } else { made.join(" and ") };
        let step = match self.change.edit().account_after().and_then(|after| after.role()) {
            Some(role) => format!(
                "Give {login} the role \"{}\" and no other in this tenant, and check what {} grants.",
                role.name(),
                self.groups()
            ),
            None => format!(
                "Take {held} in this tenant away from {login}. It is given directly, or by another group."
            ),
        };
        self.failure(
            format!("they {made}, but after 20 s they hold {held} here"),
            step,
            Severity::OnlyThisChange,
        )
    }

    fn not_taken_back(&self, found: &str, cause: &Error) -> Error {
        let step = format!(
            "Put the membership of {} in {} back as it was.",
            self.change.route().person().login(),
            self.groups()
        );
        self.failure(
            format!("{found}, and the change could not be rolled back: {cause:#}"),
            step,
            Severity::EndsTheRun,
        )
    }

    fn failure(&self, message: String, step: String, severity: Severity) -> Error {
        let ends_the_run = severity == Severity::EndsTheRun;
        Error::GroupChange(Box::new(GroupChangeError {
            message,
            step: self.change.left_to_a_person(step),
            ends_the_run,
        }))
    }
}
