//! Credentials go only where they were meant to.

use std::time::Duration;

use super::{ALICE, DEMO_ADMIN};
use crate::support::{Front, Home, Tenant, reply};

#[test]
fn the_standard_proxy_variables_never_carry_plain_http() {
    let (tenant, proxy) = (Tenant::new(), Front::start(None, |_| reply("502 Bad Gateway", b"")));
    for variable in ["HTTPS_PROXY", "http_proxy", "ALL_PROXY"] {
        tenant.admin(DEMO_ADMIN).with(variable, proxy.url()).zia("status").exits(0);
    }
    assert_eq!(proxy.seen().len(), 0);
}

#[test]
fn a_sign_in_that_was_chosen_and_is_incomplete_never_falls_back_to_another() {
    use zia_sim::credentials as sample;
    let tenant = Tenant::new();
    let one_api = format!(
        "zscaler: {{client: {{clientId: {}, clientSecret: {}, vanityDomain: other}}}}",
        sample::CLIENT_ID,
        sample::CLIENT_SECRET
    );
    let legacy = format!(
        "zia: {{client: {{username: {ALICE}, password: '{}', apiKey: {}}}}}",
        sample::PASSWORD,
        sample::API_KEY
    );
    let with_file = |home: Home, file: &str| {
        home.with("ZIA_TOKEN_URL", format!("{}/oauth2/v1/token", tenant.url))
            .with_file(".zscaler/zscaler.yaml", file)
    };
    for file in [&one_api, &legacy] {
        with_file(tenant.admin(DEMO_ADMIN).with("ZIA_PASSWORD", ""), file)
            .zia("status")
            .exits(3)
            .says("ZIA_PASSWORD");
        with_file(tenant.client().with("ZSCALER_CLIENT_SECRET", " "), file)
            .zia("status")
            .exits(3)
            .says("ZSCALER_CLIENT_SECRET");
    }
    tenant.client().with("ZSCALER_USE_LEGACY_CLIENT", "true").zia("status").exits(3).says("ZIA_USERNAME");
    let both =
        tenant.admin(DEMO_ADMIN).with("ZSCALER_CLIENT_ID", "id").with("ZSCALER_VANITY_DOMAIN", "other");
    both.with("ZSCALER_CLIENT_SECRET", "").zia("status").exits(3).says("ZSCALER_CLIENT_SECRET");
    assert_eq!(tenant.sim.stats().requests, 0);

    let stray = Home::new().with("ZIA_CLOUD", "zscalerthree").with("ZIA_OVERRIDE_URL", &tenant.url);
    with_file(stray, &one_api).zia("status").exits(0);
}

#[test]
fn a_proxy_that_is_down_is_named() {
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let home =
        Tenant::new().admin(DEMO_ADMIN).with("ZSCALER_HTTP_PROXY", format!("http://user:secret@{closed}"));
    home.zia("status --max-wait 0").exits(1).says(&format!("the proxy http://{closed}")).omits("secret");
}

#[test]
fn a_wrong_clock_is_named() {
    let date = (jiff::Timestamp::now() + Duration::from_secs(5 * 3_600))
        .strftime("date: %a, %d %b %Y %H:%M:%S GMT")
        .to_string();
    let tenant = Tenant::new().behind(move |seen, _| match seen.line.split(" HTTP").next()? {
        "POST /api/v1/authenticatedSession" => {
            Some(reply(&format!("401 No\r\n{date}"), br#"{"code":"INVALID_API_KEY"}"#))
        }
        "GET /zia/api/v1/status" => Some(reply(&format!("200 OK\r\n{date}"), br#"{"status":"ACTIVE"}"#)),
        _ => None,
    });
    tenant.admin(DEMO_ADMIN).zia("doctor").exits(3).prints("clock is 5 h behind");
    tenant.client().zia("doctor").exits(0).prints("clock is 5 h behind");
}

#[test]
fn any_401_renews_an_admin_login_once() {
    let tenant = Tenant::new();
    let refusing = tenant.behind(|seen, _| {
        seen.line.contains("/status").then(|| reply("401 No", br#"{"message":"Novel words"}"#))
    });
    refusing.admin(DEMO_ADMIN).zia("status").exits(3);
    assert_eq!(tenant.sim.stats().sign_ins, 2);
}

#[test]
fn blocked_access_is_waited_out_like_a_lock() {
    let tenant = Tenant::new();
    for home in [tenant.admin(DEMO_ADMIN), tenant.client()] {
        tenant.fail("blocked,times=2");
        home.zia("status").exits(0);
    }
    assert_eq!(tenant.sim.stats().sign_ins, 2);
}
