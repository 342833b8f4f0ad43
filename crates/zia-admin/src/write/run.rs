//! Going through a plan's changes, one write at a time.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Duration;

use futures_util::future::join;
use tokio::time::Instant;
use zia_model::internal::Recheck;
use zia_model::journal::{Effect, Entry};
use zia_model::{ApprovedPlan, Change, Record, Role, Target, Tenant, text};
use zia_transport::ErrorKind;

use super::read_ahead::{ReadAhead, Start, alongside};
use super::step::{Context, Refreshed, Written, step_of};
use super::{ApplyOptions, Outcome, Status, schedule};
use crate::client::Client;
use crate::error::{Error, ServiceErrorKind};

/// Roles that are handed out were read at most this long ago. Reading them for every write would pass their limit.
const ROLES_FRESH_FOR: Duration = Duration::from_secs(15);

pub(super) struct Run<'a, 'options> {
    context: Context<'a>,
    approved: &'a ApprovedPlan,
    options: &'a mut ApplyOptions<'options>,
    recent_roles: Option<(Instant, Vec<Role>)>,
}

impl<'a, 'options> Run<'a, 'options> {
    pub(super) fn new(
        client: &'a Client,
        approved: &'a ApprovedPlan,
        options: &'a mut ApplyOptions<'options>,
    ) -> Self {
        let tenant = approved.plan().tenant();
        let context = Context {
            client,
            tenant,
            new_roles: Vec::new(),
            proven_groups: HashSet::new(),
            prior_users: HashMap::new(),
        };
        Self { context, approved, options, recent_roles: None }
    }

    pub(super) async fn all_changes(mut self) -> Vec<Outcome> {
        let client = self.context.client;
        let plan = self.approved.plan();
        let changes = plan.changes();
        let order = schedule::schedule(plan).order;
        self.look_for_users().await;

        let mut outcomes = Vec::new();
        let mut is_done = vec![false; changes.len()];
        let mut is_stopped = false;
        let mut next_read = None;
        for (position, &index) in order.iter().enumerate() {
            let change = &changes[index];
            let read = next_read.take();
            let is_ready = plan.prerequisites(index).iter().all(|&earlier| is_done[earlier]);
            if is_stopped || !is_ready || client.patience.interrupt().is_triggered() {
                outcomes.push(Outcome::skipped(change.clone()));
                continue;
            }
            // A role's edit shows in its holders' records, so nothing is read ahead of one.
            if change.target() != Target::Role
                && let Some(&next) = order.get(position + 1)
            {
                next_read = Some(step_of(&changes[next]).read_ahead(client, self.context.tenant));
            }
            let outcome = match &mut next_read {
                Some(next) if next.start == Start::WithEarlierWrite => {
                    alongside(self.one_change(change, read, None), Some(next)).await
                }
                next => self.one_change(change, read, next.as_mut()).await,
            };

            is_done[index] = outcome.status() == Status::Done;
            if is_done[index] {
                self.context.proven_groups.extend(step_of(outcome.change()).proven_groups());
            }
            is_stopped = outcome.error().is_some_and(|error| !self.options.keep_going || ends_the_run(error));
            if change.target() == Target::Role {
                self.recent_roles = None;
            }
            if let (None, Some(Record::Role(role))) = (change.before(), outcome.record()) {
                self.context.new_roles.push(role.clone());
            }
            if let Some(progress) = &mut self.options.progress {
                progress(&outcome);
            }
            outcomes.push(outcome);
        }
        outcomes
    }

    /// Undo may delete a new admin's user only if the journal shows that there was none before.
    async fn look_for_users(&mut self) {
        let plan = self.approved.plan();
        let lacking = plan.changes().iter().filter(|change| step_of(change).lacks_prior_user());
        let logins: BTreeSet<_> = lacking.map(|change| text::fold(change.subject())).collect();
        if logins.is_empty() || self.options.journal.is_none() {
            return;
        }
        let reader = self.context.client.reader();
        // The roles will be needed at once, so they are read meanwhile.
        let (users, roles) =
            join(reader.users_if_known(&logins, plan.tenant().accounts()), reader.known_roles()).await;
        self.context.prior_users = users;
        self.recent_roles = roles.ok().map(|roles| (Instant::now(), roles));
    }

    async fn one_change(
        &mut self,
        planned: &Change,
        read: Option<ReadAhead<'_>>,
        next: Option<&mut ReadAhead<'_>>,
    ) -> Outcome {
        let prepared = self.prepare(planned, read).await;
        if self.context.client.patience.interrupt().is_triggered() {
            return Outcome::skipped(planned.clone());
        }
        let change = match prepared {
            Ok(Refreshed::Needed(change)) => change,
            Ok(Refreshed::Needless(change)) => {
                let written = Written::new(Effect::Unchanged, change.before().cloned(), None);
                return Outcome::new(change, written);
            }
            Err(error) => return Outcome::new(planned.clone(), Written::unchanged(error)),
        };
        if let Err(error) = self.options.record(&Entry::begin(&change)) {
            return Outcome::new(change, Written::unchanged(error));
        }
        // A read that is under way would pause during the look for a super admin, and seem fresher than it is.
        let next = if Recheck::of(&change, self.approved) == Recheck::BeforeAndAfter { None } else { next };
        let mut written = step_of(&change).send(&self.context, next).await;
        // Without this line undo treats the write as of unknown outcome, and looks for itself.
        let _ = self.options.record(&written.journal_entry());
        if written.effect == Effect::Changed
            && has_locked_everyone_out(self.context.client, self.approved, &change).await
        {
            written.error = Some(Error::LockedOut);
        }
        Outcome::new(change, written)
    }

    /// Waits for the rate limit, lays the change over the tenant as it is then, and judges it again.
    async fn prepare(&mut self, planned: &Change, read: Option<ReadAhead<'_>>) -> Result<Refreshed, Error> {
        let step = step_of(planned);
        if let Some((pacer, request)) = self.context.client.pacer.as_ref().zip(step.request_line()) {
            pacer.ready(&request).await?;
        }
        let known = match read {
            Some(read) => read.if_fresh().await?,
            None => None,
        };
        let refreshed = step.refresh(&self.context, known).await?;
        if let Refreshed::Needed(change) = &refreshed {
            self.judge_again(change).await?;
        }
        Ok(refreshed)
    }

    async fn judge_again(&mut self, change: &Change) -> Result<(), Error> {
        let earlier = self.context.tenant;
        let mut tenant = match Recheck::of(change, self.approved) {
            Recheck::Nothing => return Ok(()),
            Recheck::Roles => {
                Tenant::new(Vec::new(), self.roles().await?).with_caller(earlier.caller().clone())
            }
            Recheck::Everything | Recheck::BeforeAndAfter => {
                self.context.client.reader().tenant_again(earlier).await?
            }
        };
        if let Some(account) = change.account_before() {
            tenant = tenant.with_account(account.clone());
        }
        Ok(Recheck::judge(change, self.approved, tenant)?)
    }

    async fn roles(&mut self) -> Result<Vec<Role>, Error> {
        if let Some((time, roles)) = &self.recent_roles
            && time.elapsed() <= ROLES_FRESH_FOR
        {
            return Ok(roles.clone());
        }
        let mut roles = self.context.client.reader().known_roles().await?;
        // A role that was just saved can be missing from the next read.
        for new in &self.context.new_roles {
            if roles.iter().all(|role| role.id() != new.id()) {
                roles.push(new.clone());
            }
        }
        self.recent_roles = Some((Instant::now(), roles.clone()));
        Ok(roles)
    }
}

/// No client can keep another machine from lowering the other super admin at the same moment.
async fn has_locked_everyone_out(client: &Client, approved: &ApprovedPlan, change: &Change) -> bool {
    if Recheck::of(change, approved) != Recheck::BeforeAndAfter {
        return false;
    }
    let now = client.reader().tenant_again(approved.plan().tenant()).await;
    now.is_ok_and(|now| !now.has_super_admin())
}

/// Failures after which trying the next change would be unsafe or pointless.
fn ends_the_run(error: &Error) -> bool {
    match error {
        Error::NotAsAsked(_) | Error::Journal(_) | Error::LockedOut => true,
        Error::GroupChange(error) => error.ends_the_run,
        Error::Transport(error) => error.kind() != ErrorKind::Broken,
        Error::Unconfirmed(cause) => ends_the_run(cause),
        other => other.is(ServiceErrorKind::Unauthorized) || other.is(ServiceErrorKind::Maintenance),
    }
}
