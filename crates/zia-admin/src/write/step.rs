//! What the executor needs of a write, whichever service it goes to.

use std::collections::{HashMap, HashSet};

use zia_model::internal::{Write, ZiaWrite};
use zia_model::journal::{Effect, Entry};
use zia_model::{Change, Record, Role, Tenant, User};
use zia_transport::{Request, async_trait};

use super::read_ahead::{Current, ReadAhead};
use crate::client::Client;
use crate::error::Error;

/// The one place where the executor tells the kinds of write apart.
pub(super) fn step_of(change: &Change) -> &dyn Step {
    match Write::of(change) {
        Write::Zia(write) => write.as_ref(),
        Write::Groups(change) => change.as_ref(),
    }
}

#[async_trait]
pub(super) trait Step: Send + Sync {
    /// Its first request, without a body, for the rate limits.
    fn request_line(&self) -> Option<Request>;

    /// Whether it is live only once ZIA has been activated.
    fn needs_activation(&self) -> bool;

    /// Whether it reads one of ZIA's accounts first.
    fn reads_account(&self) -> bool {
        false
    }

    /// Whether its journal entry should say if the new admin's user existed.
    fn lacks_prior_user(&self) -> bool {
        false
    }

    /// The ids of the ZIdentity groups that, once it is done, are known to grant no more than was planned.
    fn proven_groups(&self) -> Vec<String> {
        Vec::new()
    }

    /// The read of what it starts from.
    fn read_ahead<'a>(&'a self, client: &'a Client, tenant: &'a Tenant) -> ReadAhead<'a>;

    /// The same change, over the tenant as it is now. It reads that itself unless it is `known`.
    async fn refresh(&self, context: &Context<'_>, known: Option<Current>) -> Result<Refreshed, Error>;

    /// Makes it happen once, and learns what it did. It may run the `next` read while it verifies that.
    async fn send(&self, context: &Context<'_>, next: Option<&mut ReadAhead<'_>>) -> Written;
}

/// What a run has learnt so far.
pub(super) struct Context<'a> {
    pub(super) client: &'a Client,
    /// As it was when the plan was made.
    pub(super) tenant: &'a Tenant,
    pub(super) new_roles: Vec<Role>,
    /// The ids of the ZIdentity groups that someone has joined in this run, and that gave no more than was planned.
    pub(super) proven_groups: HashSet<String>,
    /// For each new admin's folded login, its user before the run or that it had none.
    pub(super) prior_users: HashMap<String, Option<User>>,
}

pub(super) enum Refreshed {
    Needed(Change),
    /// Someone else has made the same change.
    Needless(Change),
}

/// What a write did.
pub(super) struct Written {
    pub(super) effect: Effect,
    pub(super) record: Option<Record>,
    pub(super) error: Option<Error>,
    /// The user that was to be provisioned was there already.
    pub(super) user_existed: bool,
}

impl Written {
    pub(super) fn new(effect: Effect, record: Option<Record>, error: Option<Error>) -> Self {
        Self { effect, record, error, user_existed: false }
    }

    pub(super) fn journal_entry(&self) -> Entry {
        if self.user_existed {
            ZiaWrite::end_with_existing_user(self.effect, self.record.as_ref())
        } else {
            Entry::end(self.effect, self.record.as_ref())
        }
    }

    pub(super) fn unchanged(error: Error) -> Self {
        Self::new(Effect::Unchanged, None, Some(error))
    }
}
