//! Access review: who can administer a tenant, and should they?
//!
//! [`Checks`] run over [`Evidence`] and give a [`Review`]. A check that lacks its data is
//! reported as not assessed, never as passed.

mod builtin;
mod certification;
mod check;
mod decision;
mod evidence;
mod holder;
mod other_ways_in;
mod policy;
mod report;
mod roster_checks;
mod row;
mod secrets;
mod self_review;
mod sheet_plan;
pub(crate) mod sign_off;
mod since;
mod unreviewed;

pub use certification::{Certification, CertificationStatus, CertifiedAccount, OpenItem, OpenKind};
pub use check::{Assessment, Check, Checks, Severity};
pub use decision::Decision;
pub use evidence::{Activity, Evidence};
pub use holder::{Holder, UnlistedAdmin};
pub use policy::Policy;
pub use report::{CheckResult, CheckStatus, Finding, Review, ReviewedRole};
pub use sign_off::SignOff;
pub(crate) use sign_off::{ReturnedSheet, Verdict};
pub use since::{Difference, DifferenceKind};
