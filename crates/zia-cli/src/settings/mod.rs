//! From variables and files to a way of signing in.

mod mode;
mod profiles;
mod proxy;
mod sdk_file;

use std::collections::HashMap;
use std::path::Path;

use zia_transport::{Credentials, Endpoints, NetworkOptions};

use mode::Mode;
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
    /// Blank ones too, since a variable that a pipeline failed to fill in shows what was meant.
    fn of_environment() -> Self {
        let all = std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        Self(all.filter(|(name, _)| name.starts_with("ZIA_") || name.starts_with("ZSCALER_")).collect())
    }

    fn is_blank(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|value| value.trim().is_empty())
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str).filter(|value| !value.trim().is_empty())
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

/// The SDKs' variables, over their settings file.
pub(crate) fn from_environment() -> Result<Settings> {
    let environment = Values::of_environment();
    let mut values = sdk_file::load()?;
    if environment.get("ZSCALER_CLIENT_SECRET").is_some() {
        values.0.remove("ZSCALER_PRIVATE_KEY");
    }
    for (name, value) in &environment.0 {
        values.set(name, Some(value.clone()));
    }
    let mode = Mode::choose(&environment, &values).map_err(|missing| {
        let hint = "Set ZSCALER_CLIENT_ID, ZSCALER_CLIENT_SECRET and ZSCALER_VANITY_DOMAIN; or ZIA_USERNAME, ZIA_PASSWORD, ZIA_API_KEY and ZIA_CLOUD; \
                    or give --profile. To try zia without a tenant, add --demo.";
        CliError::new(Exit::Credentials, what_is_missing(&missing, str::to_owned), hint)
    })?;
    let source =
        if mode.missing(&environment).is_empty() { "the environment" } else { "~/.zscaler/zscaler.yaml" };
    settle(mode, &values, source.to_owned())
}

fn what_is_missing(missing: &[&str], name_of: fn(&str) -> String) -> String {
    if missing.is_empty() {
        return "no credentials were found".to_owned();
    }
    let names: Vec<_> = missing.iter().map(|name| name_of(name)).collect();
    format!("the credentials are incomplete: {} empty or not set", names.join(", "))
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
