//! Publishing saved changes.

use std::time::Duration;

use zia_model::ActivationStatus;
use zia_transport::{Method, Request};

use crate::client::Client;
use crate::error::Error;
use crate::read::status_in;

const MAX_SENDS: usize = 3;
/// The pauses between looks at an activation that has not finished: 15 s in all.
const POLL_SECONDS: [u64; 6] = [1, 1, 2, 3, 4, 4];

/// What became of the saved changes.
#[derive(Debug)]
#[non_exhaustive]
pub enum Activation {
    /// Nothing was saved.
    NotNeeded,
    /// Changes were saved, and the caller chose not to activate.
    NotRequested,
    /// They are live.
    Active,
    /// The activation waits until other admins have activated their edits. It cannot be cancelled.
    Queued,
    /// The service was still publishing them at the last look.
    InProgress,
    /// They are saved, but the activation failed.
    Failed(Error),
}

impl Activation {
    /// A stable word for it.
    pub fn as_str(&self) -> &'static str {
        match self {
            Self::NotNeeded => "not-needed",
            Self::NotRequested => "not-requested",
            Self::Active => "active",
            Self::Queued => "queued",
            Self::InProgress => "in-progress",
            Self::Failed(_) => "failed",
        }
    }
}

impl Client {
    /// Publishes every saved change in the tenant, other admins' too, and watches it for up to 15 s.
    ///
    /// # Errors
    ///
    /// If the service refuses, or the request fails and the status does not show that it arrived.
    pub async fn activate(&self) -> Result<Activation, Error> {
        let mut status = self.request_activation().await?;
        for seconds in POLL_SECONDS {
            if status == ActivationStatus::Active
                || self
                    .patience
                    .pause(Duration::from_secs(seconds), "the activation has not finished")
                    .await
                    .is_err()
            {
                break;
            }
            // The activation was accepted, so a failed look only ends the watching.
            let Ok(latest) = self.reader().status().await else { break };
            status = latest;
        }
        Ok(match status {
            ActivationStatus::Active => Activation::Active,
            ActivationStatus::InProgress => Activation::InProgress,
            _ => Activation::Queued,
        })
    }

    pub(super) async fn activate_if_pending(&self) -> Activation {
        match self.reader().status().await {
            Ok(ActivationStatus::Active) => Activation::NotNeeded,
            Ok(_) => self.activate().await.unwrap_or_else(Activation::Failed),
            Err(error) => Activation::Failed(error),
        }
    }

    async fn request_activation(&self) -> Result<ActivationStatus, Error> {
        let mut sends = 0;
        loop {
            sends += 1;
            match self
                .send(Request::new(Method::Post, "/status/activate").with_json(&serde_json::json!({})))
                .await
            {
                Ok(response) => match status_in(&response.json()) {
                    Some(status) => return Ok(status),
                    None => return self.reader().status().await,
                },
                Err(error) if error.leaves_doubt() => match self.reader().status().await {
                    Ok(ActivationStatus::Pending) if sends < MAX_SENDS => {}
                    Ok(ActivationStatus::Pending) | Err(_) => return Err(error),
                    Ok(status) => return Ok(status),
                },
                Err(error) => return Err(error),
            }
        }
    }
}
