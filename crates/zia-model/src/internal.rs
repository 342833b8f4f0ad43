//! What zia's other crates need of this one. None of it is promised, so they pin its exact version.

pub use crate::change::{GroupChange, Write, ZiaWrite};
pub use crate::plan::Reads;
pub use crate::problem::{Advice, ProblemExt};
pub use crate::records::{AccountField, Form, IdentityGroup, Person, Plain};
pub use crate::review::{Decision, SignOff, Unreviewed, Verdict};
pub use crate::rules::Recheck;
pub use crate::snapshot::{TenantExt, ZIdentity};
pub use crate::wanted::{EntryKey, Member, MemberFile};
pub use crate::words::{closest, counted, digest, is_spreadsheet_error};
