//! How requests reach a Zscaler Internet Access tenant.
//!
//! A [`Transport`] has one method. Backends implement it (HTTP, [`Replay`], a simulator, your
//! own), and wrappers add one concern each. The usual stack, outermost first, is
//! [`SignIn`], [`Retry`], [`Paced`], then the backend; a [`Recorder`] can stand anywhere in it.
//!
//! ```
//! use zia_transport::{Request, Response, Transport, TransportError, async_trait};
//!
//! struct AlwaysActive;
//!
//! #[async_trait]
//! impl Transport for AlwaysActive {
//!     async fn send(&self, _: Request) -> Result<Response, TransportError> {
//!         Ok(Response::new(200).with_json(&serde_json::json!({ "status": "ACTIVE" })))
//!     }
//! }
//! ```
//!
//! The `http` feature, on by default, adds the HTTP backend and private-key sign-in. Without it
//! no TLS is compiled.

mod clock;
mod error;
mod failure;
mod fixture;
#[cfg(feature = "http")]
mod http;
#[doc(hidden)]
pub mod internal {
    //! What zia's other crates need of this one. None of it is promised, so they pin its exact version.

    pub use crate::limits::Budget;
}
mod limits;
mod message;
mod pacing;
mod patience;
mod retry;
mod secrets;
mod sign_in;

use std::sync::Arc;

pub use async_trait::async_trait;
pub use error::{ErrorKind, SettingsError, TransportError};
pub use failure::Failure;
pub use fixture::{Fixture, FixtureError, Recorder, Replay};
#[cfg(feature = "http")]
pub use http::{Endpoints, Http, Network, NetworkOptions};
pub use message::{Api, Method, Request, Response};
pub use pacing::{Paced, Pacer};
pub use patience::{Interrupt, Patience, Wait};
pub use retry::Retry;
pub use secrets::Secrets;
pub use sign_in::{Credentials, SignIn};

/// Carries one request to a tenant and brings back its response.
///
/// Any status is a response. An error means that there was none, and its [`ErrorKind`] says
/// whether the request may have arrived all the same.
#[async_trait]
pub trait Transport: Send + Sync {
    /// Sends `request`.
    ///
    /// # Errors
    ///
    /// Only if there was no response.
    async fn send(&self, request: Request) -> Result<Response, TransportError>;
}

#[async_trait]
impl<T: Transport + ?Sized> Transport for Arc<T> {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        T::send(self, request).await
    }
}

#[async_trait]
impl<T: Transport + ?Sized> Transport for Box<T> {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        T::send(self, request).await
    }
}

/// No critical section here leaves its data half-changed, so a poisoned lock is still usable.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
