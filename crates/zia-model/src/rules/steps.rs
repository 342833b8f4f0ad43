//! Judging each write again just before it is made, since a tenant does not stand still.

use super::{ApprovedPlan, guards};
use crate::change::Change;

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
    /// It edits a role, whose holders may have changed.
    Everything,
    /// It lowers a super admin. Afterwards, look whether one is left.
    BeforeAndAfter,
}

impl Recheck {
    /// What `change`, laid over its fresh record, has to be judged against.
    pub fn of(change: &Change, approved: &ApprovedPlan) -> Self {
        if approved.plan.standing_shift(change).is_lt() {
            Self::BeforeAndAfter
        } else if change.role_before().is_some() {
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
        ] {
            problems.extend(guard(&step));
        }
        problems.retain(Problem::is_error);
        Refusal::unless_clean(problems).map(drop)
    }
}
