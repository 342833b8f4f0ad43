//! The ways to prove who we are, and the request that each one makes.

use std::time::{SystemTime, UNIX_EPOCH};

use secrecy::{ExposeSecret, SecretString};
use serde_json::json;

use crate::message::SESSION_PATH;
use crate::{Api, Method, Request, Secrets, SettingsError, TransportError};

pub(super) const ONE_API_AUDIENCE: &str = "https://api.zscaler.com";
const MIN_API_KEY_CHARS: usize = 12;

/// What a [`SignIn`](crate::SignIn) signs in with. `Debug` shows no secret.
///
/// ```
/// use zia_transport::Credentials;
///
/// let client = Credentials::one_api_secret("sample-client", "sample-secret");
/// assert_eq!(client.client_id(), Some("sample-client"));
/// assert!(!format!("{client:?}").contains("sample-secret"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Credentials(pub(super) Proof);

#[derive(Clone, Debug)]
pub(super) enum Proof {
    AdminLogin {
        username: String,
        password: SecretString,
        api_key: SecretString,
    },
    ClientSecret {
        client_id: String,
        secret: SecretString,
    },
    #[cfg(feature = "http")]
    PrivateKey {
        client_id: String,
        key: super::assertion::SigningKey,
        audience: String,
    },
    Provider {
        client_id: String,
        secret: SecretString,
        scope: String,
    },
    AccessToken(SecretString),
}

impl Credentials {
    /// An admin's login and password, with the organization's API key as the portal shows it.
    ///
    /// # Errors
    ///
    /// If the API key is too short to be one.
    pub fn admin_login(username: &str, password: &str, api_key: &str) -> Result<Self, SettingsError> {
        if api_key.chars().count() < MIN_API_KEY_CHARS {
            let message = format!("the API key is too short: it has at least {MIN_API_KEY_CHARS} characters");
            return Err(SettingsError::new(
                message,
                "Copy the whole key from the Admin Portal, under Cloud Service API Security.",
            ));
        }
        Ok(Self(Proof::AdminLogin {
            username: username.to_owned(),
            password: password.into(),
            api_key: api_key.into(),
        }))
    }

    /// A OneAPI client with its secret.
    pub fn one_api_secret(client_id: &str, secret: &str) -> Self {
        Self(Proof::ClientSecret { client_id: client_id.to_owned(), secret: secret.into() })
    }

    /// A OneAPI client with its private key: RSA of 2,048 bits or more as unencrypted PEM or JWK, or P-256 as PEM.
    ///
    /// `audience` replaces the `aud` claim that the vendor's SDKs send.
    ///
    /// # Errors
    ///
    /// If the key is malformed, encrypted, or of a type or size that is not supported.
    #[cfg(feature = "http")]
    pub fn one_api_private_key(
        client_id: &str,
        key: &str,
        audience: Option<&str>,
    ) -> Result<Self, SettingsError> {
        let key = super::assertion::SigningKey::parse(key)?;
        Ok(Self(Proof::PrivateKey {
            client_id: client_id.to_owned(),
            key,
            audience: audience.unwrap_or(ONE_API_AUDIENCE).to_owned(),
        }))
    }

    /// A client of the customer's own OAuth 2.0 provider. `scope` is `<cloud domain>::<org id>::<API role>`.
    pub fn oauth_client(client_id: &str, secret: &str, scope: &str) -> Self {
        Self(Proof::Provider {
            client_id: client_id.to_owned(),
            secret: secret.into(),
            scope: scope.to_owned(),
        })
    }

    /// A bearer token obtained elsewhere. It cannot be renewed.
    pub fn access_token(token: &str) -> Self {
        Self(Proof::AccessToken(token.into()))
    }

    /// The admin's login, if these are an admin's credentials.
    pub fn login(&self) -> Option<&str> {
        if let Proof::AdminLogin { username, .. } = &self.0 { Some(username) } else { None }
    }

    /// The client's id, if these are a OneAPI client's credentials.
    pub fn client_id(&self) -> Option<&str> {
        match &self.0 {
            Proof::ClientSecret { client_id, .. } => Some(client_id),
            #[cfg(feature = "http")]
            Proof::PrivateKey { client_id, .. } => Some(client_id),
            Proof::AdminLogin { .. } | Proof::Provider { .. } | Proof::AccessToken(_) => None,
        }
    }

    /// The API role that the customer's provider grants, where the scope or the token names it.
    pub fn api_role(&self) -> Option<String> {
        let scope = match &self.0 {
            Proof::Provider { scope, .. } => scope.clone(),
            #[cfg(feature = "http")]
            Proof::AccessToken(token) => super::assertion::scope_in(token.expose_secret())?,
            _ => return None,
        };
        scope.splitn(3, "::").nth(2).map(str::to_owned)
    }

    /// Remembers the secrets that no request carries as they are.
    pub(super) fn register(&self, secrets: &Secrets) {
        if let Proof::AdminLogin { api_key: secret, .. } | Proof::AccessToken(secret) = &self.0 {
            secrets.add(secret.expose_secret());
        }
    }

    /// The request that signs in; none if there is nothing to ask for.
    pub(super) fn request(&self) -> Result<Option<Request>, TransportError> {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let audience = ("audience", ONE_API_AUDIENCE);
        Ok(Some(match &self.0 {
            Proof::AdminLogin { username, password, api_key } => Request::new(Method::Post, SESSION_PATH)
                .with_json(&json!({
                    "apiKey": obfuscate(api_key.expose_secret(), now.as_millis()),
                    "username": username,
                    "password": password.expose_secret(),
                    "timestamp": now.as_millis().to_string(),
                })),
            Proof::ClientSecret { client_id, secret } => {
                token_request(client_id, &[("client_secret", secret.expose_secret()), audience])
            }
            #[cfg(feature = "http")]
            Proof::PrivateKey { client_id, key, audience: claimed } => {
                let assertion = key.assertion(client_id, claimed, now.as_secs())?;
                let kind =
                    ("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer");
                token_request(client_id, &[("client_assertion", &assertion), kind, audience])
            }
            Proof::Provider { client_id, secret, scope } => {
                token_request(client_id, &[("client_secret", secret.expose_secret()), ("scope", scope)])
            }
            Proof::AccessToken(_) => return Ok(None),
        }))
    }
}

fn token_request(client_id: &str, fields: &[(&str, &str)]) -> Request {
    let mut form = form_urlencoded::Serializer::new(String::new());
    form.append_pair("grant_type", "client_credentials")
        .append_pair("client_id", client_id)
        .extend_pairs(fields);
    Request::new(Method::Post, "")
        .with_api(Api::Token)
        .with_header("content-type", "application/x-www-form-urlencoded")
        .with_body(form.finish())
}

/// The timestamp's last six digits pick six characters of the key, and the digits of half that
/// number pick six more, two places further on.
fn obfuscate(api_key: &str, millis: u128) -> String {
    let key: Vec<char> = api_key.chars().collect();
    let pick = |number: u128, offset: usize| -> String {
        format!("{number:06}")
            .bytes()
            .filter_map(|digit| key.get(usize::from(digit - b'0') + offset))
            .collect()
    };
    let last_six = millis % 1_000_000;
    pick(last_six, 0) + &pick(last_six / 2, 2)
}

#[cfg(test)]
mod tests {
    use super::obfuscate;

    #[test]
    fn obfuscation_matches_the_worked_examples() {
        assert_eq!(obfuscate("ABCDEFGHIJKL", 1_700_000_123_456), "BCDEFGCIDJEK");
        assert_eq!(obfuscate("ABCDEFGHIJKL", 1_700_000_000_007), "AAAAAHCCCCCF");
        assert_eq!(obfuscate("q7Xw2LmP9zRt", 1_773_371_999_999), "zzzzzzmttttt");
    }
}
