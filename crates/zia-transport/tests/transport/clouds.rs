//! Addresses as strings. Nothing here connects.

use zia_transport::{Api, Endpoints};

#[test]
fn one_api_clouds_have_their_hosts() {
    let cases = [
        (None, "api.zsapi.net", "zslogin.net"),
        (Some(""), "api.zsapi.net", "zslogin.net"),
        (Some("PRODUCTION"), "api.zsapi.net", "zslogin.net"),
        (Some("Beta"), "api.beta.zsapi.net", "zsloginbeta.net"),
        (Some("alpha"), "api.alpha.zsapi.net", "zsloginalpha.net"),
        (Some("gov"), "api.zscalergov.net", "zidentitygov.net"),
        (Some("govus"), "api.zscalergov.us", "zidentitygov.us"),
    ];
    for (cloud, gateway, login) in cases {
        let endpoints = Endpoints::one_api("acme", cloud).unwrap();
        assert_eq!(endpoints.base_url(Api::Zia).unwrap(), format!("https://{gateway}/zia/api/v1"));
        assert_eq!(
            endpoints.base_url(Api::Identity).unwrap(),
            format!("https://{gateway}/ziam/admin/api/v1")
        );
        assert_eq!(endpoints.base_url(Api::Token).unwrap(), format!("https://acme.{login}/oauth2/v1/token"));
    }
}

#[test]
fn legacy_clouds_have_their_hosts() {
    for (cloud, host) in [
        ("zscalerthree", "zsapi.zscalerthree.net"),
        ("ZSCloud.net", "zsapi.zscloud.net"),
        ("zscalergov", "zsapi.zscalergov.net"),
        ("zspreview", "admin.zspreview.net"),
    ] {
        assert_eq!(
            Endpoints::legacy(cloud).unwrap().base_url(Api::Zia).unwrap(),
            format!("https://{host}/api/v1")
        );
    }
}

#[test]
fn the_wrong_kind_of_cloud_is_explained() {
    for mistake in [
        Endpoints::one_api("acme", Some("zscalerthree")),
        Endpoints::legacy("production"),
        Endpoints::legacy("zscalerthre"),
    ] {
        assert!(mistake.unwrap_err().hint().contains("two kinds of cloud name"));
    }
    assert!(
        Endpoints::one_api("example.com/", None).is_err()
            && Endpoints::one_api("acme", Some("example.com#")).is_err()
    );
}

#[test]
fn plain_http_is_only_for_loopback() {
    for url in ["http://127.0.0.1:8080/", "http://localhost:1", "http://[::1]:1", "https://gateway.example"] {
        assert_eq!(Endpoints::legacy_at(url).unwrap().origin(), url.trim_end_matches('/'));
    }
    for url in [
        "http://gateway.example",
        "http://127.0.0.1.example",
        "http://localhost@gateway.example",
        "ftp://localhost",
        "localhost:1",
    ] {
        assert!(Endpoints::legacy_at(url).is_err(), "{url}");
        assert!(Endpoints::one_api("acme", None).unwrap().with_token_url(url).is_err(), "{url}");
    }
}
