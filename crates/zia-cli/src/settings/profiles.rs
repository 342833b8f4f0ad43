//! Named profiles. The file holds no secret, only where each one comes from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;
use serde_json::Value;
use zia_admin::ConnectError;
use zia_admin::internal::{Settings, Variables};
use zia_model::internal::closest;
use zia_model::text;

use super::{Found, process_variables, variable};
use crate::error::{CliError, Exit, Result};
use crate::{environment, files};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    version: Option<u64>,
    profiles: BTreeMap<String, Profile>,
}

/// Secrets are read as any value, so that a parser's error can never quote one written in by mistake.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Profile {
    client_id: Option<String>,
    client_secret: Option<Value>,
    private_key: Option<Value>,
    vanity_domain: Option<String>,
    jwt_audience: Option<String>,
    username: Option<String>,
    password: Option<Value>,
    api_key: Option<Value>,
    access_token: Option<Value>,
    oauth_client_id: Option<String>,
    oauth_client_secret: Option<Value>,
    oauth_scope: Option<String>,
    cloud: Option<String>,
    override_url: Option<String>,
    token_url: Option<String>,
    partner_id: Option<String>,
    proxy: Option<String>,
    ca_cert: Option<String>,
    demo_state: Option<String>,
}

impl Profile {
    fn secrets(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        let all = [
            ("ZSCALER_CLIENT_SECRET", &self.client_secret),
            ("ZSCALER_PRIVATE_KEY", &self.private_key),
            ("ZIA_PASSWORD", &self.password),
            ("ZIA_API_KEY", &self.api_key),
            ("ZIA_ACCESS_TOKEN", &self.access_token),
            ("ZIA_OAUTH_CLIENT_SECRET", &self.oauth_client_secret),
        ];
        all.into_iter().filter_map(|(name, source)| Some((name, source.as_ref()?)))
    }

    fn plain_values(&self) -> Variables {
        let all = [
            ("ZSCALER_CLIENT_ID", &self.client_id),
            ("ZSCALER_VANITY_DOMAIN", &self.vanity_domain),
            ("ZIA_JWT_AUDIENCE", &self.jwt_audience),
            ("ZIA_USERNAME", &self.username),
            ("ZIA_OAUTH_CLIENT_ID", &self.oauth_client_id),
            ("ZIA_OAUTH_SCOPE", &self.oauth_scope),
            ("ZSCALER_CLOUD", &self.cloud),
            ("ZIA_CLOUD", &self.cloud),
            ("ZIA_OVERRIDE_URL", &self.override_url),
            ("ZIA_TOKEN_URL", &self.token_url),
            ("ZSCALER_PARTNER_ID", &self.partner_id),
            ("ZSCALER_HTTP_PROXY", &self.proxy),
        ];
        let mut values = Variables::default();
        for (name, value) in all {
            values.set(name, value.clone());
        }
        values
    }
}

/// A profile's key is its variable's name without the prefix.
fn key_of(variable: &str) -> String {
    variable.split_once('_').map_or(variable, |(_, key)| key).to_lowercase()
}

pub(crate) enum Source {
    Demo(PathBuf),
    Live(Box<Found>),
}

pub(crate) struct Profiles {
    path: PathBuf,
    profiles: BTreeMap<String, Profile>,
}

impl Profiles {
    pub(crate) fn load() -> Result<Self> {
        let path = environment::profiles()?;
        let text = if path.exists() { files::read_text(&path)? } else { String::new() };
        let file: File =
            zia_admin::files::from_yaml(&text).map_err(|problem| CliError::from(problem).in_file(&path))?;
        match file.version.unwrap_or(1) {
            1 => Ok(Self { path, profiles: file.profiles }),
            version => Err(CliError::usage(
                format!("{} cannot be read: it has format version {version}", path.display()),
                "Upgrade zia.",
            )),
        }
    }

    /// The profiles with these names, each once; or all of them if no name is given.
    pub(crate) fn select(&self, names: &[String]) -> Result<Vec<String>> {
        let known = || self.profiles.keys().map(String::as_str);
        let mut selected: Vec<String> =
            if names.is_empty() { self.profiles.keys().cloned().collect() } else { Vec::new() };
        for name in names {
            let found = known()
                .find(|known| known == name)
                .or_else(|| known().find(|known| text::fold(known) == text::fold(name)));
            let Some(found) = found.map(str::to_owned) else {
                let hint = closest(name, known())
                    .map_or(format!("Add it to {}.", self.path.display()), |near| {
                        format!("Did you mean \"{near}\"?")
                    });
                return Err(CliError::usage(format!("there is no profile \"{name}\""), hint));
            };
            if !selected.contains(&found) {
                selected.push(found);
            }
        }
        if selected.is_empty() {
            Err(CliError::usage("there are no profiles", format!("Add some to {}.", self.path.display())))
        } else {
            Ok(selected)
        }
    }

    /// Whether any profile takes a secret from this environment variable.
    pub(crate) fn reads_variable(&self, name: &str) -> bool {
        let mut sources = self.profiles.values().flat_map(Profile::secrets);
        sources.any(|(_, source)| source["env"].as_str().is_some_and(|own| own.eq_ignore_ascii_case(name)))
    }

    /// A profile is used whole: no credential or address comes from anywhere else.
    pub(crate) fn source(&self, name: &str) -> Result<Source> {
        let blank = Profile::default();
        let profile = self.profiles.get(name).unwrap_or(&blank);
        let incomplete = |why: String| {
            CliError::new(
                Exit::Credentials,
                format!("profile {name}: {why}"),
                format!("Correct it in {}.", self.path.display()),
            )
        };
        match &profile.demo_state {
            Some(_) if profile.secrets().next().is_some() => {
                return Err(incomplete("the profile has both credentials and a demo_state".to_owned()));
            }
            Some(path) => return Ok(Source::Demo(self.resolve(path))),
            None => {}
        }
        let mut values = profile.plain_values();
        for (variable, source) in profile.secrets() {
            values.set(
                variable,
                Some(self.fetch(source).map_err(|why| incomplete(format!("{}: {why}", key_of(variable))))?),
            );
        }
        let mut settings = match Settings::choose(&Variables::default(), &values, &process_variables()) {
            Err(ConnectError::Missing(names)) => {
                let keys = names.iter().map(|name| key_of(name)).collect();
                return Err(incomplete(ConnectError::Missing(keys).to_string()));
            }
            settings => settings?,
        };
        if let Some(path) = profile.ca_cert.as_deref().filter(|path| !path.trim().is_empty()) {
            settings.network = settings.network.with_certificates(files::read(&self.resolve(path))?);
        }
        Ok(Source::Live(Box::new(Found::new(settings, format!("the profile {name}"))?)))
    }

    fn fetch(&self, source: &Value) -> Result<String, String> {
        let only =
            source.as_object().filter(|source| source.len() == 1).and_then(|source| source.iter().next());
        let secret = match only.map(|(kind, place)| (kind.as_str(), place)) {
            Some(("env", Value::String(name))) => variable(name).ok_or_else(|| format!("the variable {name} is not set"))?,
            Some(("file", Value::String(path))) => files::read_text(&self.resolve(path)).map_err(|error| format!("{path}: {}", error.message))?,
            Some(("command", Value::Array(words))) => run(words)?,
            _ => return Err("a secret is never written here; give {env: NAME}, {file: PATH} or {command: [PROGRAM, ARGUMENT]}".to_owned()),
        };
        if secret.trim().is_empty() {
            return Err("the secret is empty".to_owned());
        }
        Ok(secret.trim_end_matches(['\r', '\n']).to_owned())
    }

    /// Relative paths start at the profiles file, and `~/` at the home folder.
    fn resolve(&self, path: &str) -> PathBuf {
        let in_home = path
            .strip_prefix('~')
            .and_then(|rest| rest.strip_prefix(std::path::is_separator))
            .and_then(|rest| Some(etcetera::home_dir().ok()?.join(rest)));
        in_home.unwrap_or_else(|| self.path.parent().unwrap_or(Path::new("")).join(path))
    }
}

/// No shell is involved, and the command's output is never shown.
fn run(words: &[Value]) -> Result<String, String> {
    let mut words = words.iter().map(|word| word.as_str().map_or_else(|| word.to_string(), str::to_owned));
    let program = words.next().ok_or("the command is empty")?;
    let output = Command::new(&program).args(words).stdin(Stdio::null()).stderr(Stdio::inherit()).output();
    match output.map_err(|error| format!("{program} cannot be run: {error}"))? {
        output if output.status.success() => {
            String::from_utf8(output.stdout).map_err(|_| format!("{program} did not print text"))
        }
        output => Err(format!("{program} failed ({})", output.status)),
    }
}
