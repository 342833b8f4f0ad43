//! Where each cloud's services live.

use reqwest::Url;

use crate::{Api, SettingsError};

const ZIA_CLOUDS: [&str; 9] = [
    "zscaler",
    "zscalerone",
    "zscalertwo",
    "zscalerthree",
    "zscloud",
    "zscalerbeta",
    "zscalergov",
    "zscalerten",
    "zspreview",
];
const LEGACY_PREFIX: &str = "/api/v1";
const ONE_API_PREFIX: &str = "/zia/api/v1";
const IDENTITY_PREFIX: &str = "/ziam/admin/api/v1";
const TWO_KINDS: &str = "There are two kinds of cloud name. ZIA_CLOUD, for an admin login, is where the tenant lives, such as \
                         zscalerthree. ZSCALER_CLOUD, for OneAPI, is left unset for production, or is beta, gov or govus.";

/// The addresses of one tenant's services. Plain `http` is accepted only for loopback.
///
/// ```
/// use zia_transport::Endpoints;
///
/// assert_eq!(Endpoints::one_api("acme", None)?.origin(), "https://api.zsapi.net");
/// assert_eq!(Endpoints::legacy("zscalerthree")?.origin(), "https://zsapi.zscalerthree.net");
/// assert!(Endpoints::legacy("zscalerthre").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoints {
    origin: String,
    is_one_api: bool,
    token_url: Option<String>,
}

impl Endpoints {
    /// A ZIA cloud's own API, for an admin login or the customer's OAuth provider.
    ///
    /// An unknown cloud is refused, since a misspelt one would be somebody else's domain.
    ///
    /// # Errors
    ///
    /// If `cloud` is not one of the ZIA clouds.
    pub fn legacy(cloud: &str) -> Result<Self, SettingsError> {
        let cloud = cloud_name(cloud);
        match cloud.as_str() {
            "zspreview" => Self::legacy_at("https://admin.zspreview.net"),
            known if ZIA_CLOUDS.contains(&known) => Self::legacy_at(&format!("https://zsapi.{known}.net")),
            _ => Err(SettingsError::new(
                format!("\"{cloud}\" is not a ZIA cloud: those are {}", ZIA_CLOUDS.join(", ")),
                TWO_KINDS,
            )),
        }
    }

    /// The same API as [`legacy`](Self::legacy), at an address of your own.
    ///
    /// # Errors
    ///
    /// If `url` is malformed, or is plain http to any host but loopback.
    pub fn legacy_at(url: &str) -> Result<Self, SettingsError> {
        Self { origin: String::new(), is_one_api: false, token_url: None }.with_origin(url)
    }

    /// The OneAPI gateway. `cloud` is none, empty or `production` for most tenants.
    ///
    /// # Errors
    ///
    /// If the vanity domain or the cloud is not a single DNS label, or the cloud is a ZIA cloud.
    pub fn one_api(vanity_domain: &str, cloud: Option<&str>) -> Result<Self, SettingsError> {
        let is_label =
            |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        let vanity = vanity_domain.trim().to_ascii_lowercase();
        if !is_label(&vanity) {
            return Err(SettingsError::new(
                format!("\"{vanity}\" is not a vanity domain"),
                "Give only its first part: acme, for acme.zslogin.net.",
            ));
        }
        let (gateway, token_domain) = match cloud_name(cloud.unwrap_or_default()).as_str() {
            "" | "production" => ("api.zsapi.net".to_owned(), "zslogin.net".to_owned()),
            "gov" => ("api.zscalergov.net".to_owned(), "zidentitygov.net".to_owned()),
            "govus" => ("api.zscalergov.us".to_owned(), "zidentitygov.us".to_owned()),
            zia if ZIA_CLOUDS.contains(&zia) => {
                return Err(SettingsError::new(
                    format!("\"{zia}\" is a ZIA cloud, not a OneAPI cloud"),
                    TWO_KINDS,
                ));
            }
            other if is_label(other) => (format!("api.{other}.zsapi.net"), format!("zslogin{other}.net")),
            other => return Err(SettingsError::new(format!("\"{other}\" is not a OneAPI cloud"), TWO_KINDS)),
        };
        let token_url = format!("https://{vanity}.{token_domain}/oauth2/v1/token");
        Ok(Self { origin: format!("https://{gateway}"), is_one_api: true, token_url: Some(token_url) })
    }

    /// Replaces the API's scheme, host and port.
    ///
    /// # Errors
    ///
    /// If `url` is malformed, or is plain http to any host but loopback.
    pub fn with_origin(mut self, url: &str) -> Result<Self, SettingsError> {
        self.origin = checked(url)?.origin().ascii_serialization();
        Ok(self)
    }

    /// Sets or replaces the address at which tokens are issued.
    ///
    /// # Errors
    ///
    /// If `url` is malformed, or is plain http to any host but loopback.
    pub fn with_token_url(mut self, url: &str) -> Result<Self, SettingsError> {
        self.token_url = Some(checked(url)?.into());
        Ok(self)
    }

    /// The API's scheme, host and port.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The address that a request's path is appended to; none for a service that this way of
    /// connecting lacks.
    pub fn base_url(&self, api: Api) -> Option<String> {
        match api {
            Api::Zia => Some(format!(
                "{}{}",
                self.origin,
                if self.is_one_api { ONE_API_PREFIX } else { LEGACY_PREFIX }
            )),
            Api::Identity => self.is_one_api.then(|| format!("{}{IDENTITY_PREFIX}", self.origin)),
            Api::Token => self.token_url.clone(),
        }
    }

    /// Whether any of its addresses uses TLS.
    pub fn uses_tls(&self) -> bool {
        self.token_url.iter().chain([&self.origin]).any(|url| url.starts_with("https:"))
    }
}

fn cloud_name(text: &str) -> String {
    text.trim().to_ascii_lowercase().trim_end_matches(".net").to_owned()
}

pub(super) fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default();
    host == "localhost"
        || host
            .trim_matches(['[', ']'])
            .parse::<std::net::IpAddr>()
            .is_ok_and(|address| address.is_loopback())
}

/// The address is not repeated in full, since it may hold a password.
fn checked(text: &str) -> Result<Url, SettingsError> {
    let url = Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    match url {
        None => Err(SettingsError::new(
            "an address is not an http or https URL",
            "Write it as https://host or https://host:port.",
        )),
        Some(url) if !url.username().is_empty() || url.password().is_some() => {
            Err(SettingsError::new("an address holds a user name or password", "Leave them out of the URL."))
        }
        Some(url) if url.scheme() == "http" && !is_loopback(&url) => Err(SettingsError::new(
            format!("refusing to send credentials over plain http to {}", url.host_str().unwrap_or_default()),
            "Use https. Plain http is accepted only for loopback.",
        )),
        Some(url) => Ok(url),
    }
}
