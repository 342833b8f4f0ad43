//! Letting one run at a time write to a tenant.

use std::time::Duration;

use tokio::time::Instant;
use zia_model::TenantId;
use zia_model::internal::digest;
use zia_transport::{ErrorKind, Patience, TransportError};

use super::JobStore;
use crate::error::Error;

const BETWEEN_TRIES: Duration = Duration::from_millis(50);

/// Held until it is dropped.
pub(super) struct Lock {
    _guard: Box<dyn Send + Sync>,
    pub(super) was_waited_for: bool,
}

impl Lock {
    pub(super) async fn take(
        store: &dyn JobStore,
        tenant: &TenantId,
        patience: &Patience,
    ) -> Result<Self, Error> {
        let key = digest(&serde_json::to_string(tenant).unwrap_or_default());
        if let Some(guard) = store.try_turn(&key) {
            return Ok(Self { _guard: guard, was_waited_for: false });
        }
        patience.announce(patience.max_wait(), "another run on this machine is changing this tenant");
        let start = Instant::now();
        while start.elapsed() < patience.max_wait() {
            if patience.interrupt().is_triggered() {
                return Err(TransportError::new(ErrorKind::Interrupted, "interrupted while waiting").into());
            }
            tokio::time::sleep(BETWEEN_TRIES).await;
            if let Some(guard) = store.try_turn(&key) {
                return Ok(Self { _guard: guard, was_waited_for: true });
            }
        }
        Err(Error::Busy)
    }
}
