//! A password that stays out of logs and files.

use std::fmt;

use secrecy::{ExposeSecret, SecretString};

/// A password. It has no `Display` or `Serialize`, and is wiped when dropped.
#[derive(Clone)]
pub struct Password(SecretString);

impl Password {
    /// Wraps `text`. Its strength is judged by the [`Rules`](crate::Rules).
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into().into())
    }

    /// The text itself.
    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password([redacted])")
    }
}
