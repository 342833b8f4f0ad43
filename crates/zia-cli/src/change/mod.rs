//! The one way in which a command changes tenants.

mod passwords;
mod result;
mod run;
mod show;
mod single;
mod work;

use std::path::Path;
use zia_model::{AccountKind, Change, Gap};

pub(crate) use result::{Document, activation, print};
pub(crate) use run::run;
pub(crate) use show::show;
pub(crate) use single::{edit, remove};
pub(crate) use work::{Checked, Ending, Finished, Planned};

use crate::app::App;
use crate::error::Exit;
use crate::tenants::PerTenant;

/// What a plan is for, which decides how it is shown and whether it needs a yes.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// Creating or updating one record.
    Edit,
    /// Deleting or converting one record.
    Removal,
    Offboarding,
    /// Only showing what this roster would change.
    Preview(&'a Path, Reach),
    /// Applying this roster or saved plan.
    Apply(&'a Path, Reach),
    /// Taking back this journal.
    Undo(&'a Path),
}

/// Whom a result speaks of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// Those whom its file names, who are each looked up by login.
    Named,
    Everyone,
}

impl<'a> Purpose<'a> {
    /// Whether the accounts that the tenant's list may lack can make the result of `work` wrong.
    fn is_affected_by_gaps(self, work: &Checked) -> bool {
        let plan = &work.planned.plan;
        let creates_admin = |change: &Change| {
            change.before().is_none()
                && change.account_after().is_some_and(|account| account.kind() == AccountKind::Admin)
        };
        let misses_someone = work.exit() != Exit::Done
            || !plan.unverified().is_empty()
            || plan.changes().iter().any(creates_admin);
        match (self, plan.tenant().completeness().gaps()) {
            (Self::Edit | Self::Removal, _) | (_, []) => false,
            (Self::Preview(_, Reach::Everyone) | Self::Apply(_, Reach::Everyone), _) => true,
            // Whoever is named has been looked up by login.
            (_, [Gap::Found(_)]) => false,
            (Self::Preview(..) | Self::Apply(..) | Self::Undo(_), [Gap::ZIdentity]) => misses_someone,
            _ => true,
        }
    }

    fn asks(self) -> bool {
        match self {
            Self::Edit | Self::Preview(..) => false,
            Self::Removal | Self::Offboarding | Self::Apply(..) | Self::Undo(_) => true,
        }
    }

    fn is_bulk(self) -> bool {
        match self {
            Self::Edit | Self::Removal => false,
            Self::Offboarding | Self::Preview(..) | Self::Apply(..) | Self::Undo(_) => true,
        }
    }

    /// The file that the plan comes from. Such a plan is part of the result.
    fn file(self) -> Option<&'a Path> {
        match self {
            Self::Edit | Self::Removal | Self::Offboarding => None,
            Self::Preview(file, _) | Self::Apply(file, _) | Self::Undo(file) => Some(file),
        }
    }
}

/// Holds each plan to the guards of the tenants that share its ZIdentity.
pub(crate) fn link(tenants: &mut [PerTenant<Planned>]) {
    let is_any_unread = tenants.iter().any(|tenant| tenant.result.is_err());
    let works = tenants.iter_mut().filter_map(|tenant| tenant.result.as_mut().ok());
    let (connections, mut plans): (Vec<_>, Vec<_>) =
        works.map(|work| (&work.connection, &mut work.plan)).unzip();
    if let Some(connection) = connections.first() {
        let rules = connection.client.rules();
        if is_any_unread {
            for plan in &mut plans {
                rules.link_to_unread(plan);
            }
        }
        rules.link(&mut plans);
    }
}

/// A job is unfinished until its process has signed out and reported.
pub(crate) fn close_at_exit(app: &App, tenants: impl IntoIterator<Item = PerTenant<Finished>>) {
    for work in tenants.into_iter().filter_map(|tenant| tenant.result.ok()) {
        app.close_at_exit(work.job);
    }
}
