//! The signed JWT with which a OneAPI client proves that it holds its private key.

use std::sync::Arc;

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPairComponents, PublicKeyComponents};
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, RSA_PKCS1_SHA256, RsaKeyPair};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use rustls::pki_types::PrivateKeyDer;
use rustls::pki_types::pem::PemObject;
use serde_json::json;

use crate::{ErrorKind, SettingsError, TransportError};

const LIFETIME_SECONDS: u64 = 600;

#[derive(Clone)]
pub(super) enum SigningKey {
    Rsa(Arc<RsaKeyPair>),
    P256(Arc<EcdsaKeyPair>),
}

impl SigningKey {
    pub(super) fn parse(text: &str) -> Result<Self, SettingsError> {
        let rsa = |key| Self::Rsa(Arc::new(key));
        // A key pasted into a variable often has its line ends written out as `\n`.
        let key = match PrivateKeyDer::from_pem_slice(text.trim().replace("\\n", "\n").as_bytes()) {
            Ok(PrivateKeyDer::Pkcs1(der)) => RsaKeyPair::from_der(der.secret_pkcs1_der()).map(rsa).ok(),
            Ok(PrivateKeyDer::Pkcs8(der)) => {
                RsaKeyPair::from_pkcs8(der.secret_pkcs8_der()).map(rsa).ok().or_else(|| {
                    let key =
                        EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_FIXED_SIGNING, der.secret_pkcs8_der());
                    key.map(|key| Self::P256(Arc::new(key))).ok()
                })
            }
            _ => rsa_from_jwk(text).map(rsa),
        };
        key.ok_or_else(|| {
            SettingsError::new("the private key cannot be used", "Give an unencrypted PEM key: RSA of 2,048 bits or more (PKCS#1 or PKCS#8), or P-256 (PKCS#8). An RSA key may also be a JWK.")
        })
    }

    pub(super) fn assertion(
        &self,
        client_id: &str,
        audience: &str,
        now: u64,
    ) -> Result<String, TransportError> {
        let algorithm = if matches!(self, Self::Rsa(_)) { "RS256" } else { "ES256" };
        let header = json!({ "alg": algorithm, "typ": "JWT" });
        let claims = json!({ "iss": client_id, "sub": client_id, "aud": audience, "iat": now, "exp": now + LIFETIME_SECONDS });
        let signed = format!("{}.{}", BASE64.encode(header.to_string()), BASE64.encode(claims.to_string()));
        let signature = match self {
            Self::Rsa(key) => {
                let mut signature = vec![0; key.public_modulus_len()];
                key.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), signed.as_bytes(), &mut signature)
                    .map(|()| signature)
            }
            Self::P256(key) => {
                key.sign(&SystemRandom::new(), signed.as_bytes()).map(|signature| signature.as_ref().to_vec())
            }
        };
        let signature = signature
            .map_err(|_| TransportError::new(ErrorKind::SignInRefused, "the private key could not sign"))?;
        Ok(format!("{signed}.{}", BASE64.encode(signature)))
    }
}

/// The claim of a JWT that has the form of ZIA's scope. Providers differ on its name.
pub(super) fn scope_in(token: &str) -> Option<String> {
    let claims: serde_json::Value =
        serde_json::from_slice(&BASE64.decode(token.split('.').nth(1)?).ok()?).ok()?;
    let mut texts = ["scope", "scp", "roles"]
        .into_iter()
        .filter_map(|name| claims[name].as_str().or(claims[name][0].as_str()));
    texts.find(|text| text.contains("::")).map(str::to_owned)
}

/// The vendor's Python SDK also takes a key in this form.
fn rsa_from_jwk(text: &str) -> Option<RsaKeyPair> {
    let jwk: serde_json::Value = serde_json::from_str(text).ok()?;
    let part = |name: &str| BASE64.decode(jwk[name].as_str()?.trim_end_matches('=')).ok();
    let public_key = PublicKeyComponents { n: part("n")?, e: part("e")? };
    let components = KeyPairComponents {
        public_key,
        d: part("d")?,
        p: part("p")?,
        q: part("q")?,
        dP: part("dp")?,
        dQ: part("dq")?,
        qInv: part("qi")?,
    };
    RsaKeyPair::from_components(&components).ok()
}

impl std::fmt::Debug for SigningKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("SigningKey([redacted])")
    }
}
