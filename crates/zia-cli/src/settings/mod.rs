//! From variables and files to a way of signing in.

mod profiles;
mod proxy;
mod sdk_file;

use std::collections::HashMap;
use std::path::Path;

use zia_transport::{Credentials, Endpoints, NetworkOptions};

pub(crate) use profiles::{Profiles, Source};

use crate::environment::variable;
use crate::error::{CliError, Exit, Result};
use crate::files;

const LEGACY_SWITCH: &str = "ZSCALER_USE_LEGACY_CLIENT";

pub(crate) struct Settings {
    pub(crate) tenant: String,
    pub(crate) sign_in: &'static str,
    pub(crate) source: String,
    pub(crate) endpoints: Endpoints,
    pub(crate) credentials: Credentials,
    pub(crate) partner_id: Option<String>,
    pub(crate) network: NetworkOptions,
}

/// Settings by the names of their variables, wherever they came from.
#[derive(Clone, Default)]
struct Values(HashMap<String, String>);

impl Values {
    fn of_environment() -> Self {
        let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        Self(
            names
                .filter(|name| name.starts_with("ZIA_") || name.starts_with("ZSCALER_"))
                .filter_map(|name| Some((name.clone(), variable(&name)?)))
                .collect(),
        )
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default().trim()
    }

    fn set(&mut self, name: &str, value: Option<String>) {
        if let Some(value) = value.filter(|value| !value.trim().is_empty()) {
            self.0.insert(name.to_owned(), value);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    OneApi,
    AccessToken,
    Provider,
    AdminLogin,
}

impl Mode {
    /// In order of preference, unless the legacy switch is on.
    const ALL: [Self; 4] = [Self::OneApi, Self::AccessToken, Self::Provider, Self::AdminLogin];

    /// Each requirement is met by any one of its variables.
    fn requirements(self) -> &'static [&'static [&'static str]] {
        const CLOUD: &[&str] = &["ZIA_CLOUD", "ZIA_OVERRIDE_URL"];
        match self {
            Self::OneApi => &[
                &["ZSCALER_CLIENT_ID"],
                &["ZSCALER_CLIENT_SECRET", "ZSCALER_PRIVATE_KEY"],
                &["ZSCALER_VANITY_DOMAIN"],
            ],
            Self::AccessToken => &[&["ZIA_ACCESS_TOKEN"], CLOUD],
            Self::Provider => &[
                &["ZIA_OAUTH_CLIENT_ID"],
                &["ZIA_OAUTH_CLIENT_SECRET"],
                &["ZIA_OAUTH_SCOPE"],
                &["ZIA_TOKEN_URL"],
                CLOUD,
            ],
            Self::AdminLogin => &[&["ZIA_USERNAME"], &["ZIA_PASSWORD"], &["ZIA_API_KEY"], CLOUD],
        }
    }

    fn missing(self, values: &Values) -> Vec<&'static str> {
        self.requirements()
            .iter()
            .filter(|names| names.iter().all(|name| values.get(name).is_none()))
            .map(|names| names[0])
            .collect()
    }

    /// Whether any of its own variables is set. The cloud and the token URL are shared with other modes.
    fn is_begun(self, values: &Values) -> bool {
        let own = self
            .requirements()
            .iter()
            .flat_map(|names| names.iter())
            .filter(|name| !["ZIA_CLOUD", "ZIA_OVERRIDE_URL", "ZIA_TOKEN_URL"].contains(name));
        own.into_iter().any(|name| values.get(name).is_some())
    }

    fn choose(values: &Values, prefers_legacy: bool) -> Option<Self> {
        let preferred = prefers_legacy.then_some(Self::AdminLogin);
        preferred.into_iter().chain(Self::ALL).find(|mode| mode.missing(values).is_empty())
    }
}

/// The SDKs' variables, over their settings file.
pub(crate) fn from_environment() -> Result<Settings> {
    let environment = Values::of_environment();
    let mut values = sdk_file::load()?;
    if environment.get("ZSCALER_CLIENT_SECRET").is_some() {
        values.0.remove("ZSCALER_PRIVATE_KEY");
    }
    values.0.extend(environment.0.clone());
    let prefers_legacy =
        ["true", "1", "yes"].contains(&values.text(LEGACY_SWITCH).to_ascii_lowercase().as_str());
    // Unless the switch says otherwise, a whole set of variables is not overruled by a file that may be for another tenant.
    let of_environment =
        Mode::choose(&environment, prefers_legacy).filter(|_| environment.get(LEGACY_SWITCH).is_none());
    let Some(mode) = of_environment.or_else(|| Mode::choose(&values, prefers_legacy)) else {
        let hint = "Set ZSCALER_CLIENT_ID, ZSCALER_CLIENT_SECRET and ZSCALER_VANITY_DOMAIN; or ZIA_USERNAME, ZIA_PASSWORD, ZIA_API_KEY and ZIA_CLOUD; \
                    or give --profile. To try zia without a tenant, add --demo.";
        return Err(CliError::new(Exit::Credentials, what_is_missing(&values, str::to_owned), hint));
    };
    let source =
        if mode.missing(&environment).is_empty() { "the environment" } else { "~/.zscaler/zscaler.yaml" };
    settle(mode, &values, source.to_owned())
}

fn what_is_missing(values: &Values, name_of: fn(&str) -> String) -> String {
    let begun = Mode::ALL.into_iter().filter(|mode| mode.is_begun(values));
    match begun.map(|mode| mode.missing(values)).min_by_key(Vec::len) {
        Some(missing) => format!(
            "the credentials are incomplete: {} not set",
            missing.into_iter().map(name_of).collect::<Vec<_>>().join(", ")
        ),
        None => "no credentials were found".to_owned(),
    }
}

fn settle(mode: Mode, values: &Values, source: String) -> Result<Settings> {
    let mut endpoints = match (mode, values.get("ZIA_OVERRIDE_URL")) {
        (Mode::OneApi, address) => {
            let usual =
                Endpoints::one_api(values.text("ZSCALER_VANITY_DOMAIN"), values.get("ZSCALER_CLOUD"))?;
            match address {
                Some(address) => usual.with_origin(address)?,
                None => usual,
            }
        }
        (_, Some(address)) => Endpoints::legacy_at(address)?,
        (_, None) => Endpoints::legacy(values.text("ZIA_CLOUD"))?,
    };
    if let (Mode::OneApi | Mode::Provider, Some(address)) = (mode, values.get("ZIA_TOKEN_URL")) {
        endpoints = endpoints.with_token_url(address)?;
    }
    let (sign_in, credentials) =
        credentials(mode, values).map_err(|error| CliError { exit: Exit::Credentials, ..error })?;
    let organization = match mode {
        Mode::OneApi => values.text("ZSCALER_VANITY_DOMAIN"),
        Mode::AdminLogin => values.text("ZIA_USERNAME").rsplit('@').next().unwrap_or_default(),
        Mode::Provider => values.text("ZIA_OAUTH_SCOPE").split("::").nth(1).unwrap_or("tenant"),
        Mode::AccessToken => "tenant",
    };
    let partner_id = match mode {
        Mode::OneApi => values.get("ZSCALER_PARTNER_ID"),
        _ => values.get("ZSCALER_PARTNER_ID").or(values.get("ZIA_PARTNER_ID")),
    };
    Ok(Settings {
        tenant: format!(
            "{} at {}",
            organization.to_lowercase(),
            endpoints.origin().rsplit('/').next().unwrap_or_default()
        ),
        network: proxy::network(values, &endpoints, mode == Mode::OneApi)?,
        partner_id: partner_id.map(|id| id.trim().to_owned()),
        sign_in,
        source,
        endpoints,
        credentials,
    })
}

fn credentials(mode: Mode, values: &Values) -> Result<(&'static str, Credentials)> {
    let client_id = values.text("ZSCALER_CLIENT_ID");
    Ok(match (mode, values.get("ZSCALER_PRIVATE_KEY")) {
        (Mode::OneApi, Some(key)) => (
            "oneapi-key",
            Credentials::one_api_private_key(client_id, &private_key(key)?, values.get("ZIA_JWT_AUDIENCE"))?,
        ),
        (Mode::OneApi, None) => {
            ("oneapi-secret", Credentials::one_api_secret(client_id, values.text("ZSCALER_CLIENT_SECRET")))
        }
        (Mode::AccessToken, _) => {
            ("access-token", Credentials::access_token(values.text("ZIA_ACCESS_TOKEN")))
        }
        (Mode::Provider, _) => (
            "oauth",
            Credentials::oauth_client(
                values.text("ZIA_OAUTH_CLIENT_ID"),
                values.text("ZIA_OAUTH_CLIENT_SECRET"),
                values.text("ZIA_OAUTH_SCOPE"),
            ),
        ),
        (Mode::AdminLogin, _) => {
            let password = values.get("ZIA_PASSWORD").unwrap_or_default().trim_end_matches(['\r', '\n']);
            (
                "admin-login",
                Credentials::admin_login(values.text("ZIA_USERNAME"), password, values.text("ZIA_API_KEY"))?,
            )
        }
    })
}

/// The key itself, or the file that holds it. The value is never repeated, as it may be a damaged key.
fn private_key(value: &str) -> Result<String> {
    if value.contains("-----BEGIN") || value.trim_start().starts_with('{') {
        return Ok(value.to_owned());
    }
    files::read_text(Path::new(value.trim())).map_err(|_| {
        CliError::usage(
            "ZSCALER_PRIVATE_KEY is neither a key nor a readable file",
            "Give the key's text, or the path of its file.",
        )
    })
}
