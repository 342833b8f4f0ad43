//! The entry point for changing a tenant.

use std::sync::Arc;

use zia_model::{
    Account, AccountSpec, ApprovedPlan, Intent, ManualStep, Plan, Problem, Record, Refusal, Role, RoleSpec,
    Rules, User, UserSpec,
};
use zia_transport::{Pacer, Patience, Recorder, Request, Response, Secrets, Transport};

use crate::{ApplyOptions, Error, Reader, Report};

/// Reads and changes one tenant.
///
/// [`change`](Self::change) makes several changes and activates once. The methods for single
/// changes only save: call [`activate`](Self::activate) after the last one.
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) reader: Reader,
    rules: Rules,
    pub(crate) patience: Patience,
    pub(crate) pacer: Option<Pacer>,
}

impl Client {
    /// A client with the standard rules.
    pub fn new(transport: impl Transport + 'static) -> Self {
        Self {
            reader: Reader::over(Arc::new(transport)),
            rules: Rules::standard(),
            patience: Patience::default(),
            pacer: None,
        }
    }

    /// Names the tenant. Saved plans and journals are tied to the name.
    #[must_use]
    pub fn with_tenant_name(mut self, name: impl Into<String>) -> Self {
        self.reader = self.reader.with_tenant_name(name);
        self
    }

    /// Says which admin the transport signs in as, in case the service will not.
    #[must_use]
    pub fn with_login(mut self, login: impl Into<String>) -> Self {
        self.reader = self.reader.with_login(login);
        self
    }

    /// Replaces the rules, to add house rules.
    #[must_use]
    pub fn with_rules(mut self, rules: Rules) -> Self {
        self.rules = rules;
        self
    }

    /// Sets how it waits, and what interrupts a run.
    #[must_use]
    pub fn with_patience(mut self, patience: Patience) -> Self {
        self.patience = patience;
        self
    }

    /// Shares the transport's pacer, so that a long wait for a write's turn comes before the
    /// record is read and not after.
    #[must_use]
    pub fn with_pacer(mut self, pacer: Pacer) -> Self {
        self.pacer = Some(pacer);
        self
    }

    /// The same client, recording all that it sends.
    #[doc(hidden)]
    pub fn recorded(mut self, secrets: Secrets) -> (Self, Arc<Recorder<Arc<dyn Transport>>>) {
        let recorder = Arc::new(Recorder::new(self.reader.link.0).with_secrets(secrets));
        self.reader.link.0 = recorder.clone();
        (self, recorder)
    }

    /// Tells `observer` what a long read is of, how much is done, and of how much.
    #[must_use]
    #[doc(hidden)]
    pub fn observed(mut self, observer: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Self {
        self.reader.observer = Some(Arc::new(observer));
        self
    }

    /// Its reading and planning half.
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The rules that it holds plans to.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Plans `intents`, checks them all, runs them and activates once.
    ///
    /// An error means that nothing was sent. The report says what became of each change.
    pub async fn change(&self, intents: &[Intent]) -> Result<Report, Error> {
        let approved = self.approve_whole(self.reader.plan(intents).await?)?;
        Ok(self.apply(&approved, ApplyOptions::default()).await)
    }

    /// Creates an admin, an auditor or a partner client.
    pub async fn create_account(&self, spec: AccountSpec) -> Result<Account, Error> {
        saved_as(self.save(Intent::create_account(spec)).await?, Record::account)
    }

    /// Changes what `spec` sets, and nothing else.
    pub async fn update_account(&self, spec: AccountSpec) -> Result<Account, Error> {
        let target = spec.login().to_owned();
        match self.save(Intent::update_account(spec)).await? {
            None => self.reader.find_account(&target).await,
            record => saved_as(record, Record::account),
        }
    }

    /// Takes an admin's rights away and keeps its user, in the groups of `spec`.
    pub async fn convert_to_user(&self, spec: AccountSpec) -> Result<User, Error> {
        saved_as(self.save(Intent::convert_account(spec)).await?, Record::user)
    }

    /// Deletes an account together with its user.
    pub async fn delete_account(&self, login_or_id: &str) -> Result<(), Error> {
        self.save(Intent::delete_account(login_or_id)).await.map(drop)
    }

    /// Creates a role.
    pub async fn create_role(&self, spec: RoleSpec) -> Result<Role, Error> {
        saved_as(self.save(Intent::create_role(spec)).await?, Record::role)
    }

    /// Changes what `spec` sets, and nothing else.
    pub async fn update_role(&self, spec: RoleSpec) -> Result<Role, Error> {
        let target = spec.name().to_owned();
        match self.save(Intent::update_role(spec)).await? {
            None => self.reader.find_role(&target).await,
            record => saved_as(record, Record::role),
        }
    }

    /// Deletes a role that nobody holds.
    pub async fn delete_role(&self, name_or_id: &str) -> Result<(), Error> {
        self.save(Intent::delete_role(name_or_id)).await.map(drop)
    }

    /// Creates an ordinary user.
    pub async fn create_user(&self, spec: UserSpec) -> Result<User, Error> {
        saved_as(self.save(Intent::create_user(spec)).await?, Record::user)
    }

    /// Changes whether admins' passwords expire, after how many days, or both.
    pub async fn set_password_expiry(&self, enabled: Option<bool>, days: Option<i64>) -> Result<(), Error> {
        self.save(Intent::set_password_expiry(enabled, days)).await.map(drop)
    }

    /// A caller who never sees the plan must not take its manual steps for done.
    fn approve_whole(&self, plan: Plan) -> Result<ApprovedPlan, Error> {
        let approved = self.rules.approve(plan)?;
        let by_hand = |step: &ManualStep| {
            Problem::forbidden("manual", "zia cannot make this change")
                .with_subject(step.login())
                .with_hint(step.step())
        };
        Refusal::unless_clean(approved.plan().manual().iter().map(by_hand).collect())?;
        Ok(approved)
    }

    async fn save(&self, intent: Intent) -> Result<Option<Record>, Error> {
        let approved = self.approve_whole(self.reader.plan(&[intent]).await?)?;
        let report = self.apply(&approved, ApplyOptions::default().with_activation(false)).await;
        report.outcomes.into_iter().next().map_or(Ok(None), crate::Outcome::into_result)
    }

    pub(crate) async fn send(&self, request: Request) -> Result<Response, Error> {
        self.reader.link.send(request).await
    }
}

fn saved_as<T: Clone>(record: Option<Record>, part: fn(&Record) -> Option<&T>) -> Result<T, Error> {
    record.as_ref().and_then(part).cloned().ok_or_else(|| {
        Error::BadReply("the change was saved, but its record could not be read back".to_owned())
    })
}
