//! What a review has to go on.

use std::collections::HashMap;

use jiff::Timestamp;
use jiff::civil::Date;

use super::{Holder, Policy, UnlistedAdmin};
use crate::problem::Problem;
use crate::records::RemoteAssistance;
use crate::snapshot::Tenant;
use crate::text;
use crate::wanted::Roster;

pub(super) fn date_of(time: Timestamp) -> Date {
    jiff::tz::Offset::UTC.to_datetime(time).date()
}

pub(super) fn days_between(earlier: Date, later: Date) -> i64 {
    later.duration_since(earlier).as_hours() / 24
}

/// When each login was last active, over a period that the audit log covers without a gap.
#[derive(Clone, Debug)]
pub struct Activity {
    from: Date,
    to: Date,
    last_seen: HashMap<String, Date>,
}

impl Activity {
    /// A period, both days included, in which nobody has been seen yet.
    pub fn new(from: Date, to: Date) -> Self {
        Self { from, to, last_seen: HashMap::new() }
    }

    /// Notes that `login` did something on `day`.
    pub fn saw(&mut self, login: &str, day: Date) {
        let last = self.last_seen.entry(text::fold(login)).or_insert(day);
        *last = day.max(*last);
    }

    getters! {
        /// The first day covered.
        copy from: Date;
        /// The last day covered.
        copy to: Date;
    }

    /// The last day on which `login` did anything.
    pub fn last_seen(&self, login: &str) -> Option<Date> {
        self.last_seen.get(&text::fold(login)).copied()
    }
}

/// Everything that a [`Check`](super::Check) may look at.
#[derive(Clone, Debug)]
pub struct Evidence {
    tenant: Tenant,
    time: Timestamp,
    holders: Vec<Holder>,
    policy: Policy,
    activity: Option<Activity>,
    roster: Option<Roster>,
    remote_assistance: Option<RemoteAssistance>,
    notes: Vec<String>,
    pub(super) warnings: Vec<Problem>,
}

impl Evidence {
    /// A tenant as it was at `time`, under the default policy.
    pub fn new(tenant: Tenant, time: Timestamp) -> Self {
        let holders = tenant
            .accounts()
            .iter()
            .map(|account| Holder::of_account(account, &tenant, date_of(time)))
            .collect();
        Self {
            notes: tenant.remarks().to_vec(),
            tenant,
            time,
            holders,
            policy: Policy::default(),
            activity: None,
            roster: None,
            remote_assistance: None,
            warnings: Vec::new(),
        }
        .settled()
    }

    /// Adds admins that the service's list left out.
    #[must_use]
    pub fn with_unlisted(mut self, admins: &[UnlistedAdmin]) -> Self {
        self.holders.extend(admins.iter().map(|admin| Holder::of_unlisted(admin, &self.tenant)));
        self.settled()
    }

    /// Adds what the audit log shows.
    #[must_use]
    pub fn with_activity(mut self, activity: Activity) -> Self {
        self.activity = Some(activity);
        self.settled()
    }

    /// Replaces the default policy.
    #[must_use]
    pub fn with_policy(mut self, policy: Policy) -> Self {
        self.policy = policy;
        self
    }

    /// Adds the roster that the tenant should match.
    #[must_use]
    pub fn with_roster(mut self, roster: Roster) -> Self {
        self.roster = Some(roster);
        self
    }

    /// Adds whether the vendor's support staff may come in.
    #[must_use]
    pub fn with_remote_assistance(mut self, assistance: RemoteAssistance) -> Self {
        self.remote_assistance = Some(assistance);
        self
    }

    /// Adds a remark for the reader, such as why something could not be read.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds a warning for whoever asked for the review.
    #[must_use]
    pub fn with_warning(mut self, warning: Problem) -> Self {
        self.warnings.push(warning);
        self
    }

    getters! {
        /// The tenant.
        ref tenant: &Tenant;
        /// When it was read.
        copy time: Timestamp;
        /// Everyone known to hold admin rights, by login.
        ref holders: &[Holder];
        /// The team's thresholds and waivers.
        ref policy: &Policy;
        /// What the audit log shows, if it was read.
        as_ref activity: Option<&Activity>;
        /// The roster, if one was given.
        as_ref roster: Option<&Roster>;
        /// Whether the vendor's support staff may come in, if that was read.
        copy remote_assistance: Option<RemoteAssistance>;
        /// Remarks for the reader.
        ref notes: &[String];
    }

    /// The day of the review, in UTC.
    pub fn today(&self) -> Date {
        date_of(self.time)
    }

    fn settled(mut self) -> Self {
        self.holders.sort_by_cached_key(|holder| text::fold(holder.login()));
        for holder in &mut self.holders {
            holder.last_activity =
                self.activity.as_ref().and_then(|activity| activity.last_seen(holder.login()));
        }
        self
    }
}
