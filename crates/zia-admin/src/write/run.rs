//! Going through a plan's changes, one write at a time.

use std::collections::{BTreeSet, HashMap};
use std::pin::Pin;
use std::time::Duration;

use futures_util::future::{MaybeDone, join, maybe_done};
use tokio::time::Instant;
use zia_model::journal::{Effect, Entry};
use zia_model::{
    AccountField, Action, ApprovedPlan, Change, Problem, Recheck, Record, Role, Target, Tenant, User, text,
};
use zia_transport::ErrorKind;

use super::send::{self, Written};
use super::{ApplyOptions, Outcome, Status, schedule};
use crate::{Client, Error, ServiceErrorKind};

/// A record read longer ago than this is read again before it is written.
const RECORD_FRESH_FOR: Duration = Duration::from_secs(3);
/// The same for the roles that are handed out. Reading them for every write would pass their limit.
const ROLES_FRESH_FOR: Duration = Duration::from_secs(15);

type Read = (Instant, Result<Option<Record>, Error>);
type ReadAhead<'a> = Pin<Box<MaybeDone<Pin<Box<dyn Future<Output = Read> + Send + 'a>>>>>;

pub(super) struct Run<'a, 'options> {
    client: &'a Client,
    approved: &'a ApprovedPlan,
    options: &'a mut ApplyOptions<'options>,
    new_roles: Vec<Role>,
    recent_roles: Option<(Instant, Vec<Role>)>,
    /// For each new admin's login, its user before the run or that it had none.
    prior_users: HashMap<String, Option<User>>,
}

impl<'a, 'options> Run<'a, 'options> {
    pub(super) fn new(
        client: &'a Client,
        approved: &'a ApprovedPlan,
        options: &'a mut ApplyOptions<'options>,
    ) -> Self {
        Self {
            client,
            approved,
            options,
            new_roles: Vec::new(),
            recent_roles: None,
            prior_users: HashMap::new(),
        }
    }

    pub(super) async fn all_changes(mut self) -> Vec<Outcome> {
        let plan = self.approved.plan();
        let changes = self.approved.plan().changes();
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
            if is_stopped || !is_ready || self.client.patience.interrupt().is_triggered() {
                outcomes.push(Outcome::skipped(change.clone()));
                continue;
            }
            // A role's edit shows in its holders' records, so nothing is read ahead of one.
            if let Some(&next) = order.get(position + 1).filter(|_| change.target() != Target::Role) {
                next_read = Some(read_ahead(self.client, &changes[next]));
            }
            let outcome = alongside(self.one_change(change, read), next_read.as_mut()).await;

            is_done[index] = outcome.status() == Status::Done;
            is_stopped = outcome.error().is_some_and(|error| !self.options.keep_going || ends_the_run(error));
            if change.target() == Target::Role {
                self.recent_roles = None;
            }
            if let (None, Some(Record::Role(role))) = (change.before(), outcome.record()) {
                self.new_roles.push(role.clone());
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
        let lacking = plan.changes().iter().filter(|change| change.lacks_prior_user());
        let logins: BTreeSet<_> = lacking.map(|change| text::fold(change.subject())).collect();
        if logins.is_empty() || self.options.journal.is_none() {
            return;
        }
        let reader = self.client.reader();
        // The roles will be needed at once, so they are read meanwhile.
        let (users, roles) =
            join(reader.users_if_known(&logins, plan.tenant().accounts()), reader.known_roles()).await;
        self.prior_users = users;
        self.recent_roles = roles.ok().map(|roles| (Instant::now(), roles));
    }

    async fn one_change(&mut self, planned: &Change, read: Option<ReadAhead<'_>>) -> Outcome {
        let mut planned = planned.clone();
        for role in &self.new_roles {
            planned = planned.bound_to(role);
        }
        if let (true, Some(user)) =
            (planned.lacks_prior_user(), self.prior_users.get(&text::fold(planned.subject())))
        {
            planned = planned.with_prior_user(user.as_ref());
        }
        let change = match self.prepare(&planned, read).await {
            _ if self.client.patience.interrupt().is_triggered() => return Outcome::skipped(planned),
            Ok(change) => change,
            Err(error) => return Outcome::new(planned, Written::unchanged(error)),
        };
        if change.is_noop() {
            let written = Written::needless(&change);
            return Outcome::new(change, written);
        }
        if let Err(error) = self.options.record(&Entry::begin(&change)) {
            return Outcome::new(change, Written::unchanged(error));
        }
        let mut written = match change.regrouping() {
            Some(regrouping) => self.client.regroup(&change, regrouping, self.approved.plan().tenant()).await,
            None => self.client.write(&change).await,
        };
        // Without this line undo treats the write as of unknown outcome, and looks for itself.
        let end = Entry::end(written.effect, written.record.as_ref()).with_user_existed(written.user_existed);
        let _ = self.options.record(&end);
        if written.effect == Effect::Changed
            && has_locked_everyone_out(self.client, self.approved, &change).await
        {
            written.error = Some(Error::LockedOut);
        }
        Outcome::new(change, written)
    }

    /// Waits for the write's turn, lays the change over the record as it is then, and judges it again.
    async fn prepare(&mut self, planned: &Change, read: Option<ReadAhead<'_>>) -> Result<Change, Error> {
        if let Some(pacer) = &self.client.pacer {
            pacer.ready(&send::request_line(planned)).await?;
        }
        let earlier = self.approved.plan().tenant();
        let change = match (planned.regrouping(), planned.before()) {
            (Some(regrouping), _) => self.client.refresh_regrouping(planned, regrouping, earlier).await?,
            (None, Some(_)) => planned.refreshed(current(self.client, planned, read).await?)?,
            (None, None) => planned.clone(),
        };
        if change.is_noop() {
            return Ok(change);
        }
        ensure_whole(&change)?;
        let mut tenant = match self.approved.recheck_for(&change) {
            Recheck::Nothing => return Ok(change),
            Recheck::Roles => {
                Tenant::new(Vec::new(), self.roles().await?).with_caller(earlier.caller().clone())
            }
            Recheck::Everything | Recheck::BeforeAndAfter => {
                self.client.reader().tenant_again(earlier).await?
            }
        };
        if let Some(account) = change.account_before() {
            tenant = tenant.with_account(account.clone());
        }
        self.approved.judge_step(&change, tenant)?;
        Ok(change)
    }

    async fn roles(&mut self) -> Result<Vec<Role>, Error> {
        if let Some((_, roles)) =
            self.recent_roles.as_ref().filter(|(time, _)| time.elapsed() <= ROLES_FRESH_FOR)
        {
            return Ok(roles.clone());
        }
        let mut roles = self.client.reader().known_roles().await?;
        // A role that was just saved can be missing from the next read.
        let unlisted: Vec<_> =
            self.new_roles.iter().filter(|new| roles.iter().all(|role| role.id() != new.id())).collect();
        roles.extend(unlisted.into_iter().cloned());
        self.recent_roles = Some((Instant::now(), roles.clone()));
        Ok(roles)
    }
}

async fn current(client: &Client, change: &Change, read: Option<ReadAhead<'_>>) -> Result<Record, Error> {
    let mut earlier = None;
    if let Some(mut read) = read {
        read.as_mut().await;
        earlier = read.as_mut().take_output();
    }
    let current = match earlier {
        Some((time, current)) if time.elapsed() <= RECORD_FRESH_FOR => current?,
        _ => client.read_current(change).await?,
    };
    current.ok_or_else(|| {
        Problem::forbidden(
            "stale-plan",
            "it can no longer be seen, so it was deleted or hidden after the plan was made",
        )
        .with_subject(change.subject())
        .with_hint("Plan again, to see the tenant as it is now.")
        .into()
    })
}

/// No client can keep another machine from lowering the other super admin at the same moment.
async fn has_locked_everyone_out(client: &Client, approved: &ApprovedPlan, change: &Change) -> bool {
    if approved.recheck_for(change) != Recheck::BeforeAndAfter {
        return false;
    }
    let now = client.reader().tenant_again(approved.plan().tenant()).await;
    now.is_ok_and(|now| !now.has_super_admin())
}

fn read_ahead<'a>(client: &'a Client, change: &'a Change) -> ReadAhead<'a> {
    Box::pin(maybe_done(Box::pin(async move {
        let record = client.read_current(change).await;
        (Instant::now(), record)
    })))
}

/// A PUT replaces the whole record, and a row of the list lacks password login. Taking an account's
/// access away goes ahead all the same.
fn ensure_whole(change: &Change) -> Result<(), Error> {
    let (Some(account), None) = (change.account_before(), change.regrouping()) else { return Ok(()) };
    let keeps_flag = change.action() == Action::Update && !change.sets(AccountField::PasswordLogin.key());
    if keeps_flag && account.lacks_password_login() && !change.is_removal() && !account.is_default_admin() {
        let why = "its record could not be read by id, and writing it back from the list could change its password login";
        return Err(Error::BadReply(why.to_owned()));
    }
    Ok(())
}

/// Runs `work`, letting `read` make progress meanwhile without waiting for it.
async fn alongside<T>(work: impl Future<Output = T>, read: Option<&mut ReadAhead<'_>>) -> T {
    let mut work = std::pin::pin!(work);
    if let Some(read) = read {
        tokio::select! {
            biased;
            result = &mut work => return result,
            () = read => {}
        }
    }
    work.await
}

/// Failures after which trying the next change would be unsafe or pointless.
fn ends_the_run(error: &Error) -> bool {
    match error {
        Error::NotAsAsked(_) | Error::Journal(_) | Error::LockedOut => true,
        Error::Unmet(unmet) => unmet.ends_the_run,
        Error::Transport(error) => error.kind() != ErrorKind::Broken,
        Error::Unconfirmed(cause) => ends_the_run(cause),
        other => other.is(ServiceErrorKind::Unauthorized) || other.is(ServiceErrorKind::Maintenance),
    }
}
