//! What an offboarding or a certification may draw on.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::civil::Date;

use super::{AccountSpec, Roster};
use crate::records::Person;
use crate::text;

/// The roster by which a tenant is kept from day to day. It is consulted, and not applied.
#[derive(Clone, Debug)]
pub(crate) struct StandingRoster {
    roster: Arc<Roster>,
    /// The position of each entry, by folded login.
    positions: Arc<HashMap<String, usize>>,
    pub(crate) today: Date,
}

impl StandingRoster {
    pub(crate) fn new(roster: Roster, today: Date) -> Self {
        let positions =
            roster.admins().iter().enumerate().map(|(at, spec)| (text::fold(spec.login()), at)).collect();
        Self { roster: Arc::new(roster), positions: Arc::new(positions), today }
    }

    /// The same, where someone who was protected under their `former` login still is.
    pub(crate) fn after_rename(&self, former: &str, login: &str) -> Self {
        let mut protected = self.roster.protected().to_vec();
        if !protected.iter().any(|protected| text::fold(protected) == text::fold(former)) {
            return self.clone();
        }
        protected.push(login.to_owned());
        Self::new(Roster::clone(&self.roster).with_protected(protected), self.today)
    }

    pub(crate) fn roster(&self) -> &Roster {
        &self.roster
    }

    pub(crate) fn entry_of(&self, login: &str) -> Option<&AccountSpec> {
        self.roster.admins().get(*self.positions.get(&text::fold(login))?)
    }
}

/// The ways in which an offboarding may reach into ZIdentity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Means {
    pub(crate) roster: Option<StandingRoster>,
    pub(crate) disables_identity: bool,
}

impl Means {
    pub(crate) fn may_disable(&self, person: &Person) -> bool {
        self.disables_identity && person.is_hosted() && person.enabled != Some(false)
    }
}
