//! From the variables of Zscaler's SDKs to a way of signing in.

mod mode;
mod proxy;
mod variables;

use std::path::Path;

use mode::Mode;
pub use variables::Variables;
use zia_transport::{Credentials, Endpoints, Http, Network, NetworkOptions, SettingsError};

use crate::connection::{Connection, ConnectionBuilder};
use crate::files;

/// Why variables give no [`Connection`]. Nothing was sent.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConnectError {
    /// The sign-in that they begin lacks these variables. With none named, they begin no sign-in.
    #[error("{}", what_is_missing(.0))]
    Missing(Vec<String>),
    /// The API key or the private key is malformed.
    #[error(transparent)]
    Credentials(SettingsError),
    /// `ZSCALER_PRIVATE_KEY` holds no key, and names no file that can be read.
    #[error("ZSCALER_PRIVATE_KEY is neither a key nor a readable file")]
    UnreadableKey,
    /// A cloud, a URL or a proxy cannot be used.
    #[error(transparent)]
    Address(#[from] SettingsError),
}

fn what_is_missing(names: &[String]) -> String {
    if names.is_empty() {
        return "no credentials were found".to_owned();
    }
    format!("the credentials are incomplete: {} empty or not set", names.join(", "))
}

impl Connection {
    /// Starts a connection over HTTP from the variables that Zscaler's SDKs and the command line read, such as
    /// `ZSCALER_CLIENT_ID` and `HTTPS_PROXY`. Pass [`std::env::vars`], or a map from your own store of secrets.
    /// Nothing else is read, except the file that `ZSCALER_PRIVATE_KEY` may name.
    ///
    /// The tenant gets the name that the command line gives it, so the two can share saved plans and journals.
    ///
    /// ```
    /// use std::collections::HashMap;
    /// use zia_admin::Connection;
    ///
    /// let variables = HashMap::from([
    ///     ("ZSCALER_CLIENT_ID", "sample-client"),
    ///     ("ZSCALER_CLIENT_SECRET", "sample-secret"),
    ///     ("ZSCALER_VANITY_DOMAIN", "acme"),
    /// ]);
    /// // Nothing is sent until the connection is used.
    /// let connection = Connection::from_variables(&variables)?.connect();
    ///
    /// let incomplete = Connection::from_variables([("ZSCALER_CLIENT_ID", "sample-client")]).unwrap_err();
    /// assert!(incomplete.to_string().contains("ZSCALER_VANITY_DOMAIN"));
    /// # Ok::<(), zia_admin::ConnectError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no set of credentials is complete, or a value is malformed.
    pub fn from_variables(
        variables: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<ConnectionBuilder, ConnectError> {
        let variables = Variables::of(variables);
        let settings = Settings::choose(&variables, &Variables::default(), &variables)?;
        let http = Http::new(Network::new(&settings.network)?, settings.endpoints);
        let builder = Self::builder(http, settings.credentials).with_tenant_name(settings.tenant);
        Ok(match settings.partner_id {
            Some(partner_id) => builder.with_partner_id(partner_id),
            None => builder,
        })
    }
}

/// All that it takes to reach one tenant.
#[allow(missing_docs)]
pub struct Settings {
    pub tenant: String,
    pub sign_in: &'static str,
    /// Whether it needed none of the stored values.
    pub is_from_environment: bool,
    pub endpoints: Endpoints,
    pub credentials: Credentials,
    pub partner_id: Option<String>,
    pub network: NetworkOptions,
}

impl Settings {
    /// The sign-in that the `environment` asks for, filled in from `stored` values. Only the standard proxy
    /// variables are taken from `machine`.
    pub fn choose(
        environment: &Variables,
        stored: &Variables,
        machine: &Variables,
    ) -> Result<Self, ConnectError> {
        let values = environment.over(stored);
        let mode = Mode::choose(environment, &values)
            .map_err(|missing| ConnectError::Missing(missing.into_iter().map(str::to_owned).collect()))?;
        let is_from_environment = mode.missing(environment).is_empty();
        Ok(Self { is_from_environment, ..settle(mode, &values, machine)? })
    }
}

fn settle(mode: Mode, values: &Variables, machine: &Variables) -> Result<Settings, ConnectError> {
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
    let (sign_in, credentials) = credentials(mode, values)?;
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
        network: proxy::network(mode, values, machine, &endpoints),
        partner_id: partner_id.map(|id| id.trim().to_owned()),
        sign_in,
        is_from_environment: false,
        endpoints,
        credentials,
    })
}

fn credentials(mode: Mode, values: &Variables) -> Result<(&'static str, Credentials), ConnectError> {
    let client_id = values.text("ZSCALER_CLIENT_ID");
    Ok(match (mode, values.get("ZSCALER_PRIVATE_KEY")) {
        (Mode::OneApi, Some(key)) => (
            "oneapi-key",
            Credentials::one_api_private_key(client_id, &private_key(key)?, values.get("ZIA_JWT_AUDIENCE"))
                .map_err(ConnectError::Credentials)?,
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
                Credentials::admin_login(values.text("ZIA_USERNAME"), password, values.text("ZIA_API_KEY"))
                    .map_err(ConnectError::Credentials)?,
            )
        }
    })
}

/// The key itself, or the file that holds it. The value is never repeated, as it may be a damaged key.
fn private_key(value: &str) -> Result<String, ConnectError> {
    if value.contains("-----BEGIN") || value.trim_start().starts_with('{') {
        return Ok(value.to_owned());
    }
    let bytes = files::input::read(Path::new(value.trim())).map_err(|_| ConnectError::UnreadableKey)?;
    let (text, _) = files::decode_text(&bytes, None).map_err(|_| ConnectError::UnreadableKey)?;
    Ok(text.into_owned())
}
