//! What the command line needs of this crate. None of it is promised, so it pins the exact version.

pub use crate::files::table::delimited::csv_line;
pub use crate::job::JobExt;
#[cfg(feature = "reports")]
pub use crate::protected::ProtectedFile;
pub use crate::read::{IdentityReader, TrialResult};
#[cfg(feature = "http")]
pub use crate::settings::{Settings, Variables};
pub use crate::workflow::Workflow;

/// Reading the files that a user names, and writing private ones.
pub mod files {
    pub use crate::files::input::{ensure_fits, read, read_from, stored_text};
    pub use crate::files::private::{create_folder, create_new, replace};
}

/// The words that a review has on a page, and so should have on a terminal.
#[cfg(feature = "reports")]
pub mod wording {
    pub use crate::reports::wording::{
        by_check, client_roles, printable, remote_assistance, roles, scope, secret_expiry, sign_in, status,
        subject_of, subject_of_change,
    };
}
