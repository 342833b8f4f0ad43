//! Planning, checking and running changes in one call.

use zia_model::{
    Account, AccountSpec, ApprovedPlan, Intent, ManualStep, Plan, Problem, Record, Refusal, Role, RoleSpec,
    User, UserSpec,
};

use super::{ApplyOptions, Outcome, Report};
use crate::client::Client;
use crate::error::Error;

impl Client {
    /// Plans `intents`, checks them all, runs them and activates once. The report says what became of each change.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] if the input is wrong, a rule forbids it or a step is manual, or any failure to read
    /// the tenant. Nothing was sent then.
    pub async fn change(&self, intents: &[Intent]) -> Result<Report, Error> {
        let approved = self.approve_whole(self.reader.plan(intents).await?)?;
        Ok(self.apply(&approved, ApplyOptions::default()).await)
    }

    /// Creates an admin, an auditor or a partner client.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn create_account(&self, spec: AccountSpec) -> Result<Account, Error> {
        saved_as(self.save(Intent::create_account(spec)).await?, Record::account)
    }

    /// Changes what `spec` sets, and nothing else.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn update_account(&self, spec: AccountSpec) -> Result<Account, Error> {
        let target = spec.login().to_owned();
        match self.save(Intent::update_account(spec)).await? {
            None => self.reader.find_account(&target).await,
            record => saved_as(record, Record::account),
        }
    }

    /// Takes an admin's rights away and keeps its user, in the groups of `spec`.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn convert_to_user(&self, spec: AccountSpec) -> Result<User, Error> {
        saved_as(self.save(Intent::convert_account(spec)).await?, Record::user)
    }

    /// Deletes an account together with its user.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn delete_account(&self, login_or_id: &str) -> Result<(), Error> {
        self.save(Intent::delete_account(login_or_id)).await.map(drop)
    }

    /// Creates a role.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn create_role(&self, spec: RoleSpec) -> Result<Role, Error> {
        saved_as(self.save(Intent::create_role(spec)).await?, Record::role)
    }

    /// Changes what `spec` sets, and nothing else.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn update_role(&self, spec: RoleSpec) -> Result<Role, Error> {
        let target = spec.name().to_owned();
        match self.save(Intent::update_role(spec)).await? {
            None => self.reader.find_role(&target).await,
            record => saved_as(record, Record::role),
        }
    }

    /// Deletes a role that nobody holds.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn delete_role(&self, name_or_id: &str) -> Result<(), Error> {
        self.save(Intent::delete_role(name_or_id)).await.map(drop)
    }

    /// Creates an ordinary user.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn create_user(&self, spec: UserSpec) -> Result<User, Error> {
        saved_as(self.save(Intent::create_user(spec)).await?, Record::user)
    }

    /// Changes whether admins' passwords expire, after how many days, or both.
    ///
    /// # Errors
    ///
    /// As [`change`](Self::change), or the failure of the write. [`Error`] says which variants leave it saved.
    pub async fn set_password_expiry(&self, enabled: Option<bool>, days: Option<i64>) -> Result<(), Error> {
        self.save(Intent::set_password_expiry(enabled, days)).await.map(drop)
    }

    /// A caller who never sees the plan must not take its manual steps for done.
    fn approve_whole(&self, plan: Plan) -> Result<ApprovedPlan, Error> {
        let approved = self.rules().approve(plan)?;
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
        report.outcomes.into_iter().next().map_or(Ok(None), Outcome::into_result)
    }
}

fn saved_as<T: Clone>(record: Option<Record>, part: fn(&Record) -> Option<&T>) -> Result<T, Error> {
    record.as_ref().and_then(part).cloned().ok_or(Error::NotReadBack)
}
