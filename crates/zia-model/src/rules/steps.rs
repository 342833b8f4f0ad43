//! Judging each write again just before it is made, since a tenant does not stand still.

use super::{ApprovedPlan, guards, identity};
use crate::change::{Change, Write};

use crate::problem::{Problem, Refusal};
use crate::records::AccountField;
use crate::snapshot::Tenant;

/// How much of the tenant must be read again before a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Recheck {
    Nothing,
    /// It moves an account or widens its access, and its role may have changed.
    Roles,
    /// It edits a role, whose holders may have changed, or disables a super admin of another product.
    Everything,
    /// It lowers a super admin. Afterwards, look whether one is left.
    BeforeAndAfter,
}

impl Recheck {
    /// What `change`, laid over its fresh record, has to be judged against.
    pub fn of(change: &Change, approved: &ApprovedPlan) -> Self {
        if approved.plan.standing_shift(change).is_lt() {
            Self::BeforeAndAfter
        } else if change.role_before().is_some() || disables_super_admin_elsewhere(change) {
            Self::Everything
        } else if change.writes(AccountField::Role)
            || (change.account_after().is_some() && change.own_effect().has_gains())
        {
            Self::Roles
        } else {
            Self::Nothing
        }
    }

    /// Refuses `change` if, in the tenant as it is now, it breaks a guard or gives more than was shown.
    pub fn judge(change: &Change, approved: &ApprovedPlan, tenant: Tenant) -> Result<(), Refusal> {
        let step = approved.plan.step(change, tenant);
        let mut problems = step.problems.clone();
        for guard in [
            guards::caller_and_protected,
            guards::own_api_role,
            guards::last_super_admin,
            guards::roles_in_use,
            identity::last_super_admin_elsewhere,
        ] {
            problems.extend(guard(&step));
        }
        problems.retain(Problem::is_error);
        Refusal::unless_clean(problems).map(drop)
    }
}

fn disables_super_admin_elsewhere(change: &Change) -> bool {
    match &change.write {
        Write::Zia(_) => false,
        Write::Groups(change) => {
            change.route.enabled == Some(false)
                && change.route.person.super_admin_roles_elsewhere().next().is_some()
        }
    }
}
