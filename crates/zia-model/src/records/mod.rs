//! The service's records, read tolerantly and kept whole.

/// Serde for a record that has `from_wire` and `to_wire`.
macro_rules! serde_as_wire {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.to_wire().serialize(serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                crate::records::wire::Object::deserialize(source).map(Self::from_wire)
            }
        }
    };
}

pub(crate) mod access;
mod account;
mod account_field;
pub(crate) mod api_client;
mod assistance;
mod entity;
mod field;
mod identity;
pub(crate) mod levels;
mod password;
pub(crate) mod person;
mod rank;
mod record;
pub(crate) mod role;
mod scope;
mod settings;
mod user;
pub(crate) mod wire;

pub(crate) use access::{Access, Aspect, Comparison, Reach, RoleAccess};
pub(crate) use account::PERSON_KEY;
pub use account::{Account, AccountKind, RoleRef};
pub(crate) use account_field::PlainValues;
pub use account_field::{AccountField, Form, Plain};
pub use api_client::{ApiClient, ScopeCatalogue};
pub use assistance::RemoteAssistance;
pub use entity::{Directory, Entity, Id};
pub(crate) use field::{ExpiryField, Field, RoleField, UserField};
pub use identity::Identity;
pub use password::Password;
pub use person::{IdentityGroup, Person};
pub use rank::Rank;
pub use record::Record;
pub use role::{Role, RoleKind, RoleSummary};
pub use scope::{Scope, ScopeType};
pub use settings::{ActivationStatus, PasswordExpiry};
pub use user::{Membership, User};
