//! What is wanted of a new user.

use crate::records::Password;

/// A user to create.
#[derive(Clone, Debug, Default)]
pub struct UserSpec {
    pub(crate) email: String,
    pub(crate) name: Option<String>,
    pub(crate) groups: Vec<String>,
    pub(crate) department: Option<String>,
    pub(crate) comments: Option<String>,
    pub(crate) password: Option<Password>,
}

impl UserSpec {
    /// The user with this address.
    pub fn new(email: impl Into<String>) -> Self {
        Self { email: email.into(), ..Self::default() }
    }

    setters! {
        /// The user's name, which is required.
        name: impl Into<String>;
        /// The user's department by name or id, which is required.
        department: impl Into<String>;
        /// The user's comments.
        comments: impl Into<String>;
        /// The user's password, for tenants that host their own user database.
        password: Password;
    }

    /// The user's groups, by name or id. At least one is required.
    #[must_use]
    pub fn groups(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.groups = names.into_iter().map(Into::into).collect();
        self
    }
}
