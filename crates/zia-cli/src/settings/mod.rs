//! Where the settings for signing in come from: variables, the SDKs' file and profiles.

mod profiles;
mod sdk_file;

use std::path::Path;

pub(crate) use profiles::{Profiles, Source};
use zia_admin::ConnectError;
use zia_admin::internal::{Settings, Variables};

use crate::environment::variable;
use crate::error::{CliError, Exit, Result};
use crate::files;

/// Settings, and where they came from.
pub(crate) struct Found {
    pub(crate) settings: Settings,
    pub(crate) source: String,
}

impl Found {
    fn new(mut settings: Settings, source: String) -> Result<Self> {
        // Only Linux's trust store reads this variable by itself.
        if !cfg!(target_os = "linux")
            && settings.endpoints.uses_tls()
            && let Some(path) = variable("SSL_CERT_FILE")
        {
            settings.network = settings.network.with_certificates(files::read(Path::new(&path))?);
        }
        Ok(Self { settings, source })
    }
}

fn process_variables() -> Variables {
    let all = std::env::vars_os();
    Variables::of(all.filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?))))
}

/// The SDKs' variables, over their settings file.
pub(crate) fn from_environment() -> Result<Found> {
    let environment = process_variables();
    let settings = Settings::choose(&environment, &sdk_file::load()?, &environment)?;
    let source = if settings.is_from_environment { "the environment" } else { "~/.zscaler/zscaler.yaml" };
    Found::new(settings, source.to_owned())
}

impl From<ConnectError> for CliError {
    fn from(error: ConnectError) -> Self {
        let hint = match &error {
            ConnectError::Address(cause) => return cause.clone().into(),
            ConnectError::Credentials(cause) => cause.hint(),
            ConnectError::UnreadableKey => "Give the key's text, or the path of its file.",
            _ => {
                "Set ZSCALER_CLIENT_ID, ZSCALER_CLIENT_SECRET and ZSCALER_VANITY_DOMAIN; or ZIA_USERNAME, ZIA_PASSWORD, \
                 ZIA_API_KEY and ZIA_CLOUD; or give --profile. To try zia without a tenant, add --demo."
            }
        };
        Self::new(Exit::Credentials, error.to_string(), hint)
    }
}
