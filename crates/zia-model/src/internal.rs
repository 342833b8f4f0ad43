//! What zia's other crates need of this one. None of it is promised, so they pin its exact version.

pub use crate::change::{GroupChange, Write, ZiaWrite};
pub use crate::plan::{
    EarlierRequest, EarlierRuns, Finding, Intents, Leaver, NotFound, Reads, RunRecord, UncheckedChange,
};
pub use crate::problem::{Advice, ProblemExt};
pub use crate::records::{AccountField, Form, IdentityGroup, Person, Plain, ScopeCatalogue};
pub use crate::review::sign_off::{ReturnedSheet, Verdict};
pub use crate::rules::Recheck;
pub use crate::snapshot::{TenantExt, ZIdentity};
pub use crate::wanted::{EntryKey, Member, MemberFile};
pub use crate::words::{closest, counted, digest, is_spreadsheet_error, minute};
