//! Company networks, on real sockets.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::support::{Authority, DAVE, Front, Home, Served, column, reply};

fn at(origin: &str, served: &Served) -> Home {
    Home::of(served)
        .with("ZIA_OVERRIDE_URL", origin)
        .with("ZIA_TOKEN_URL", format!("{origin}/oauth2/v1/token"))
}

/// A service that signs in as usual, and gives `answer` to every read.
fn answering(served: &Served, answer: Vec<u8>) -> Home {
    let url = served.url().to_owned();
    let front =
        Front::start(
            None,
            move |seen| if seen.line.starts_with("GET") { answer.clone() } else { seen.relay(&url) },
        );
    at(&front.url(), served)
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_token_the_calls_and_the_sign_out_all_use_the_proxy() {
    let authority = Authority::new();
    for variable in ["HTTPS_PROXY", "ZSCALER_HTTP_PROXY", "ZSCALER_CLIENT_PROXY_HOST"] {
        let served = Served::start("--sign-in oneapi");
        let [proxy, direct] = [(); 2].map(|()| Front::before(&served, Some(&authority)));
        let home = at(&format!("https://{}", direct.address), &served)
            .with(variable, format!("http://u:p@{}", proxy.address));
        home.write("ca.pem", &authority.pem);

        home.zia(&format!("admins delete {DAVE} --yes --ca-cert ca.pem")).exits(0);

        let (tunnels, inside): (Vec<_>, Vec<_>) =
            proxy.seen().into_iter().partition(|seen| seen.line.starts_with("CONNECT"));
        assert_eq!((direct.seen().len(), inside.len() as u64), (0, served.stat("requests")));
        assert!(inside[0].line.starts_with("POST /oauth2/v1/token"));
        assert!(inside.last().unwrap().line.starts_with("DELETE /zia/api/v1/authenticatedSession"));
        assert!(tunnels.iter().all(|tunnel| tunnel.header("proxy-authorization") == Some("Basic dTpw")));
    }
}

#[test]
fn no_proxy_is_honoured() {
    let served = Served::start("");
    let proxy = Front::before(&served, None);
    let home = Home::of(&served).with("ZSCALER_HTTP_PROXY", proxy.url());
    home.zia("status").exits(0);
    assert_eq!(proxy.seen().len(), 3);
    home.with("NO_PROXY", "127.0.0.1").zia("status").exits(0);
    assert_eq!(proxy.seen().len(), 3);
}

#[test]
fn a_company_ca_is_trusted_only_once_it_is_named() {
    let (served, authority) = (Served::start(""), Authority::new());
    let front = Front::before(&served, Some(&authority));
    let home = || {
        let home = at(&format!("https://{}", front.address), &served);
        home.write("store/ca.pem", &authority.pem);
        home.write("other.pem", Authority::new().pem);
        home
    };

    let untrusting = home().with("SSL_CERT_FILE", "other.pem");
    untrusting.zia("status").exits(1).says("TLS with 127.0.0.1").says("--ca-cert");
    assert_eq!(
        column(&untrusting.zia("doctor -o json").exits(1).json(), "status")[..3],
        ["ok", "ok", "failed"]
    );
    assert_eq!(served.stat("requests"), 0);

    home().zia("status --ca-cert store/ca.pem").exits(0);
    home().with("SSL_CERT_FILE", "store/ca.pem").zia("status").exits(0);
    if cfg!(target_os = "linux") {
        // This moves the system's trust store, which a test must not write to.
        home().with("SSL_CERT_DIR", "store").zia("status").exits(0);
    }
}

#[test]
fn credentials_never_follow_a_redirect() {
    let served = Served::start("");
    let elsewhere = Front::before(&served, None);
    let redirect = reply(&format!("307 Moved\r\nlocation: {}/api/v1/status", elsewhere.url()), b"");

    answering(&served, redirect.clone()).zia("status").exits(1).says("never follow a redirect");
    let from_sign_in = Front::start(None, move |_| redirect.clone());
    at(&from_sign_in.url(), &served).zia("status").exits(1).says("never follow a redirect");

    assert_eq!(elsewhere.seen().len(), 0);
}

#[test]
fn gzip_is_read_but_not_past_the_limits() {
    let served = Served::start("");
    let zipped = |body: &[u8]| answering(&served, reply("200 OK\r\ncontent-encoding: gzip", &gzipped(body)));

    zipped(br#"{"status": "PENDING"}"#).zia("status").exits(0).prints("PENDING");
    zipped(&vec![b' '; 65 << 20]).zia("status").exits(1).says("larger than 64 MiB");
    zipped(&[b'['; 100_000]).zia("status").exits(1).says("nested more than");
    zipped(b"<html>Hotel Wi-Fi</html>").zia("admins list").exits(1).says("is not JSON");
}
