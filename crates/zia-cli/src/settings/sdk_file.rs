//! `~/.zscaler/zscaler.yaml`, which Zscaler's SDKs also read.

use serde::Deserialize;
use zia_admin::internal::Variables;

use crate::error::{CliError, Result};
use crate::files;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct File {
    zscaler: Option<Section>,
    zia: Option<Section>,
    use_legacy_client: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Section {
    client: Option<Client>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Client {
    client_id: Option<String>,
    client_secret: Option<String>,
    private_key: Option<String>,
    vanity_domain: Option<String>,
    username: Option<String>,
    password: Option<String>,
    api_key: Option<String>,
    cloud: Option<String>,
    partner_id: Option<String>,
    proxy: Option<Proxy>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Proxy {
    host: Option<String>,
    port: Option<String>,
    username: Option<String>,
    password: Option<String>,
}

pub(super) fn load() -> Result<Variables> {
    let mut values = Variables::default();
    let Some(path) = etcetera::home_dir()
        .ok()
        .map(|home| home.join(".zscaler").join("zscaler.yaml"))
        .filter(|path| path.exists())
    else {
        return Ok(values);
    };
    let file: File = zia_admin::files::from_yaml(&files::read_text(&path)?).map_err(|error| {
        let line =
            error.location().map(|location| format!(" at line {}", location.line())).unwrap_or_default();
        CliError::usage(
            format!("{} cannot be read{line}", path.display()),
            "Check its indentation and quotes.",
        )
    })?;
    values.set("ZSCALER_USE_LEGACY_CLIENT", file.use_legacy_client);
    for (prefix, section) in [("ZSCALER", file.zscaler), ("ZIA", file.zia)] {
        let client = section.and_then(|section| section.client).unwrap_or_default();
        let proxy = client.proxy.unwrap_or_default();
        let named = [
            ("CLIENT_ID", client.client_id),
            ("CLIENT_SECRET", client.client_secret),
            ("PRIVATE_KEY", client.private_key),
            ("VANITY_DOMAIN", client.vanity_domain),
            ("USERNAME", client.username),
            ("PASSWORD", client.password),
            ("API_KEY", client.api_key),
            ("CLOUD", client.cloud),
            ("PARTNER_ID", client.partner_id),
            ("CLIENT_PROXY_HOST", proxy.host),
            ("CLIENT_PROXY_PORT", proxy.port),
            ("CLIENT_PROXY_USERNAME", proxy.username),
            ("CLIENT_PROXY_PASSWORD", proxy.password),
        ];
        for (name, value) in named {
            values.set(&format!("{prefix}_{name}"), value);
        }
    }
    Ok(values)
}
