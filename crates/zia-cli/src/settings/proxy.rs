//! The way out through a company's network.

use std::path::Path;

use zia_transport::{Endpoints, NetworkOptions};

use super::{Values, variable};
use crate::error::Result;
use crate::files;

/// A profile's own CA file. It is not an environment variable, hence its shape.
pub(super) const CA_FILE: &str = "ca_cert";

pub(super) fn network(values: &Values, endpoints: &Endpoints, is_one_api: bool) -> Result<NetworkOptions> {
    let mut network = with_proxy(values, endpoints, is_one_api);
    if let Some(path) = values.get(CA_FILE) {
        network = network.with_certificates(files::read(Path::new(path))?);
    }
    // Only Linux's trust store reads this variable by itself.
    if !cfg!(target_os = "linux")
        && endpoints.uses_tls()
        && let Some(path) = variable("SSL_CERT_FILE")
    {
        network = network.with_certificates(files::read(Path::new(&path))?);
    }
    Ok(network)
}

/// The vendor's own settings come first, then the standard variables.
fn with_proxy(values: &Values, endpoints: &Endpoints, is_one_api: bool) -> NetworkOptions {
    let either_case = |name: &str| variable(&name.to_lowercase()).or_else(|| variable(name));
    let no_proxy = either_case("NO_PROXY").unwrap_or_default();
    let through = |url: &str| NetworkOptions::default().with_proxy(url.trim(), &no_proxy);

    let prefixes = ["ZIA_CLIENT_PROXY_", "ZSCALER_CLIENT_PROXY_"];
    for prefix in &prefixes[usize::from(is_one_api)..] {
        let part = |name: &str| values.get(&format!("{prefix}{name}"));
        if let Some(host) = part("HOST") {
            let network = through(
                &part("PORT").map_or_else(|| host.to_owned(), |port| format!("{}:{port}", host.trim())),
            );
            return match part("USERNAME") {
                Some(name) => network.with_proxy_login(name, part("PASSWORD").unwrap_or_default()),
                None => network,
            };
        }
    }
    if let Some(url) = values.get("ZSCALER_HTTP_PROXY") {
        return through(url);
    }
    // These are set for the machine and not for zia, so they never get a password in clear.
    match ["HTTPS_PROXY", "ALL_PROXY", "HTTP_PROXY"].into_iter().find_map(either_case) {
        Some(url) if endpoints.uses_tls() => through(&url).proxying_only_tls(),
        _ => NetworkOptions::default(),
    }
}
