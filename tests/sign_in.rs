//! Each way of signing in, as it looks on the wire.

use std::collections::HashMap;

use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED, RSA_PKCS1_2048_8192_SHA256, UnparsedPublicKey, VerificationAlgorithm,
};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64, Engine};
use rcgen::KeyPair;
use serde_json::{Value, json};
use zia_sim::credentials;

use crate::support::{DAVE, Front, Home, Seen, Served};

fn through(front: &Front, home: Home) -> Home {
    home.with("ZIA_OVERRIDE_URL", front.url())
        .with("ZIA_TOKEN_URL", format!("{}/oauth2/v1/token", front.url()))
}

fn form(seen: &Seen) -> HashMap<&str, &str> {
    seen.body.split('&').filter_map(|pair| pair.split_once('=')).collect()
}

#[test]
fn an_odd_login_reply_is_read_and_a_refused_login_is_not_repeated() {
    Home::of(&Served::start("--fault no-expiry-time")).zia("admins list").exits(0);

    let cases = [
        ("--fault no-auth-type", "ZIA_CLOUD", "zscaler", "grants no login", 1),
        ("", "ZIA_PASSWORD", "wrong", "INVALID_USERNAME_OR_PASSWORD", 1),
        ("", "ZIA_API_KEY", "shört", "too short", 0),
        ("--sign-in oneapi", "ZSCALER_CLIENT_SECRET", "wrong", "invalid_client", 1),
    ];
    for (flags, variable, value, words, attempts) in cases {
        let served = Served::start(flags);
        Home::of(&served).with(variable, value).zia("admins list").exits(3).says(words);
        assert_eq!(served.stat("requests"), attempts, "{words}");
    }
}

#[test]
fn a_private_key_signs_an_assertion_that_its_public_key_verifies() {
    let algorithms: [(_, &'static dyn VerificationAlgorithm, _); 2] = [
        (&rcgen::PKCS_RSA_SHA256, &RSA_PKCS1_2048_8192_SHA256, "RS256"),
        (&rcgen::PKCS_ECDSA_P256_SHA256, &ECDSA_P256_SHA256_FIXED, "ES256"),
    ];
    for (signing, verifying, name) in algorithms {
        let (served, key) = (Served::start("--sign-in oneapi"), KeyPair::generate_for(signing).unwrap());
        let front = Front::before(&served, None);
        // One is given as a file, and the other as its text.
        let setting = if name == "RS256" { "key.pem".to_owned() } else { key.serialize_pem() };
        let home = through(&front, Home::of(&served)).with("ZSCALER_PRIVATE_KEY", setting);
        home.write("key.pem", key.serialize_pem());

        home.zia("status").exits(0);

        let seen = front.seen();
        let form = form(&seen[0]);
        let (signed, signature) = form["client_assertion"].rsplit_once('.').unwrap();
        let public_key = UnparsedPublicKey::new(verifying, key.public_key_raw());
        public_key.verify(signed.as_bytes(), &BASE64.decode(signature).unwrap()).unwrap();
        let decoded = |part| serde_json::from_slice::<Value>(&BASE64.decode(part).unwrap()).unwrap();
        let (header, claims) = signed.split_once('.').map(|(a, b)| (decoded(a), decoded(b))).unwrap();
        let (client, issued) = (credentials::CLIENT_ID, claims["iat"].as_i64().unwrap());
        assert_eq!(header["alg"], name);
        assert_eq!(
            claims,
            json!({ "iss": client, "sub": client, "aud": "https://api.zscaler.com", "iat": issued, "exp": issued + 600 })
        );
        assert!(!form.contains_key("client_secret"));
    }
}

#[test]
fn a_companys_own_provider_gives_a_token_for_the_legacy_host() {
    let served = Served::start("");
    let front = Front::before(&served, None);
    let home = through(&front, Home::new())
        .with("ZIA_OAUTH_CLIENT_ID", credentials::CLIENT_ID)
        .with("ZIA_OAUTH_CLIENT_SECRET", credentials::CLIENT_SECRET)
        .with("ZIA_OAUTH_SCOPE", "zscalerbeta.net::42::role")
        .with("ZSCALER_PARTNER_ID", "partner-7");

    home.zia("status").exits(0);

    let seen = front.seen();
    assert_eq!(form(&seen[0])["scope"], "zscalerbeta.net%3A%3A42%3A%3Arole");
    assert_eq!(seen[1].line, "GET /api/v1/status HTTP/1.1");
    assert_eq!((seen[0].header("x-partner-id"), seen[1].header("x-partner-id")), (None, Some("partner-7")));

    let token = seen[1].header("authorization").unwrap().trim_start_matches("Bearer ");
    through(&front, Home::new()).with("ZIA_ACCESS_TOKEN", token).zia("status").exits(0);
    through(&front, Home::new()).with("ZIA_ACCESS_TOKEN", "stale-token").zia("status").exits(3);
}

#[test]
fn an_expired_login_is_renewed_once() {
    let served = Served::start("--fault expiry");
    Home::of(&served).zia(&format!("admins delete {DAVE} --yes")).exits(0);
    assert_eq!(["sign_ins", "writes", "open_logins"].map(|name| served.stat(name)), [2, 1, 0]);
}
