//! Access review: who can administer a tenant, and should they?
//!
//! [`Checks`] run over [`Evidence`] and give a [`Review`]. A check that lacks its data is
//! reported as not assessed, never as passed.

mod builtin;
mod certify;
mod check;
mod evidence;
mod holder;
mod policy;
mod report;
mod roster_checks;
mod secrets;
mod since;

#[doc(hidden)]
pub use certify::{Decision, SignOff, Unreviewed, Verdict};
pub use check::{Assessment, Check, Checks, Severity};
pub use evidence::{Activity, Evidence};
pub use holder::{Holder, UnlistedAdmin};
pub use policy::Policy;
pub use report::{CheckResult, CheckStatus, Finding, Review, ReviewedRole};
pub use since::{Difference, DifferenceKind};
