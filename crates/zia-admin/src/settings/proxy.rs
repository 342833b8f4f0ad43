//! The way out through a company's network.

use zia_transport::{Endpoints, NetworkOptions};

use super::Variables;
use super::mode::Mode;

/// The vendor's own settings come first, then the standard variables.
pub(super) fn network(
    mode: Mode,
    values: &Variables,
    machine: &Variables,
    endpoints: &Endpoints,
) -> NetworkOptions {
    let either_case = |name: &str| machine.get(&name.to_lowercase()).or(machine.get(name));
    let no_proxy = either_case("NO_PROXY").unwrap_or_default();
    let through = |url: &str| NetworkOptions::default().with_proxy(url.trim(), no_proxy);

    let prefixes = ["ZIA_CLIENT_PROXY_", "ZSCALER_CLIENT_PROXY_"];
    for prefix in &prefixes[usize::from(mode == Mode::OneApi)..] {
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
        Some(url) if endpoints.uses_tls() => through(url).proxying_only_tls(),
        _ => NetworkOptions::default(),
    }
}
