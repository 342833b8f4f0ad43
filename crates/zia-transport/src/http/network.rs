//! The company network: proxies and trusted certificates.

use std::sync::Arc;
use std::time::Duration;

use hyper_util::client::proxy::matcher::Matcher;
use reqwest::{Certificate, NoProxy, Proxy, Url};

use super::endpoints::is_loopback;
use crate::SettingsError;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
/// Well above the 30 s for which the service hangs on an edit lock.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(90);
/// A connection that the other side has dropped would turn a write into one of unknown outcome.
const IDLE_TIMEOUT: Duration = Duration::from_secs(20);

/// How to get out to the service. Nothing is taken from the environment, except that the system's
/// trust store honours `SSL_CERT_FILE` on Linux.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct NetworkOptions {
    proxy: Option<String>,
    proxy_login: Option<(String, String)>,
    no_proxy: String,
    proxies_only_tls: bool,
    certificates: Vec<Vec<u8>>,
    without_system_trust: bool,
}

impl NetworkOptions {
    /// Sends everything through this proxy, except to the hosts in `no_proxy`, which is written
    /// like the `NO_PROXY` variable.
    #[must_use]
    pub fn with_proxy(mut self, url: &str, no_proxy: &str) -> Self {
        self.proxy = Some(if url.contains("://") { url.to_owned() } else { format!("http://{url}") });
        no_proxy.clone_into(&mut self.no_proxy);
        self
    }

    /// Keeps plain http, which is only ever for loopback, from going to the proxy.
    #[must_use]
    pub fn proxying_only_tls(self) -> Self {
        Self { proxies_only_tls: true, ..self }
    }

    /// Signs in to the proxy.
    #[must_use]
    pub fn with_proxy_login(mut self, username: &str, password: &str) -> Self {
        self.proxy_login = Some((username.to_owned(), password.to_owned()));
        self
    }

    /// Also trusts the certificates in this PEM bundle, or this one DER certificate.
    #[must_use]
    pub fn with_certificates(mut self, bytes: Vec<u8>) -> Self {
        self.certificates.push(bytes);
        self
    }

    /// Leaves the system's trust store unread.
    #[must_use]
    pub fn without_system_trust(mut self) -> Self {
        self.without_system_trust = true;
        self
    }

    /// The proxy's scheme, host and port, without its credentials.
    pub fn proxy_origin(&self) -> Option<String> {
        Some(Url::parse(self.proxy.as_ref()?).ok()?.origin().ascii_serialization())
    }

    fn to_proxy(&self, text: &str) -> Result<(Proxy, Matcher), SettingsError> {
        let unusable = || {
            SettingsError::new(
                "the proxy's address cannot be used",
                "Write it as http://host:port. SOCKS is not supported.",
            )
        };
        let url = Url::parse(text)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"))
            .ok_or_else(unusable)?;
        // Plain http is allowed only because it stays on this machine, so it must not leave by a proxy.
        let origin = url.origin().ascii_serialization();
        let matcher = Matcher::builder().no(self.no_proxy.as_str());
        let (proxy, matcher) = match is_loopback(&url) && !self.proxies_only_tls {
            true => (Proxy::all(url), matcher.all(origin)),
            false => (Proxy::https(url), matcher.https(origin)),
        };
        let mut proxy = proxy.map_err(|_| unusable())?;
        if let Some((username, password)) = &self.proxy_login {
            proxy = proxy.basic_auth(username, password);
        }
        Ok((proxy.no_proxy(NoProxy::from_string(&self.no_proxy)), matcher.build()))
    }

    fn to_certificates(&self) -> Result<Vec<Certificate>, SettingsError> {
        const DER_SEQUENCE: [u8; 2] = [0x30, 0x82];
        let mut all = Vec::new();
        for bytes in &self.certificates {
            let parsed = match bytes.starts_with(&DER_SEQUENCE) {
                true => Certificate::from_der(bytes).map(|only| vec![only]),
                false => Certificate::from_pem_bundle(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
            };
            let empty = || {
                SettingsError::new(
                    "a CA file holds no certificate",
                    "Give a file with a BEGIN CERTIFICATE block, or one in DER.",
                )
            };
            all.extend(parsed.ok().filter(|found| !found.is_empty()).ok_or_else(empty)?);
        }
        Ok(all)
    }
}

impl std::fmt::Debug for NetworkOptions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("NetworkOptions").field("proxy", &self.proxy_origin()).finish_non_exhaustive()
    }
}

/// A pool of connections. It holds no tenant's credentials or cookies, so tenants can share clones.
#[derive(Clone)]
pub struct Network {
    pub(super) client: reqwest::Client,
    /// The same choice of proxy as the client makes, for saying which way a request went.
    proxy: Option<Arc<Matcher>>,
}

impl Network {
    /// Prepares connections on these terms.
    ///
    /// # Errors
    ///
    /// If the proxy URL or a certificate cannot be used, or TLS cannot be set up.
    pub fn new(options: &NetworkOptions) -> Result<Self, SettingsError> {
        let mut builder = reqwest::Client::builder()
            .user_agent(concat!("zia/", env!("CARGO_PKG_VERSION")))
            .redirect(reqwest::redirect::Policy::none())
            .retry(reqwest::retry::never())
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(REQUEST_TIMEOUT)
            .pool_idle_timeout(IDLE_TIMEOUT)
            .no_proxy();
        let mut proxy = None;
        if let Some(address) = &options.proxy {
            let (through, matcher) = options.to_proxy(address)?;
            builder = builder.proxy(through);
            proxy = Some(Arc::new(matcher));
        }
        let certificates = options.to_certificates()?;
        builder = if options.without_system_trust {
            builder.tls_certs_only(certificates)
        } else {
            builder.tls_certs_merge(certificates)
        };
        builder.build().map(|client| Self { client, proxy }).map_err(|error| {
            SettingsError::new(
                format!("TLS cannot be set up: {}", super::causes(&error)),
                "Install the system's CA certificates, or give a valid CA file.",
            )
        })
    }

    /// The address of the proxy that carries requests to `url`, if one does.
    pub(super) fn proxy_for(&self, url: &str) -> Option<String> {
        let proxy = self.proxy.as_ref()?.intercept(&url.parse().ok()?)?;
        Some(proxy.uri().to_string().trim_end_matches('/').to_owned())
    }
}

impl std::fmt::Debug for Network {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Network(..)")
    }
}
