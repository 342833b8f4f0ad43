//! A simulated tenant on loopback that a test can look into, and change behind zia's back.

use std::time::{Duration, Instant};

use serde_json::Value;
use zia_sim::{Options, Server, Sim, credentials};

use super::{Front, Home, Seen};

pub(crate) struct Tenant {
    pub(crate) sim: Sim,
    pub(crate) url: String,
}

impl Tenant {
    pub(crate) fn new() -> Self {
        Self::with(Options::default())
    }

    pub(crate) fn with(options: Options) -> Self {
        Self::serving(Sim::demo().with_options(options))
    }

    pub(crate) fn serving(sim: Sim) -> Self {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let server = runtime.block_on(Server::bind(sim.clone(), 0)).unwrap();
        let url = server.url();
        std::thread::spawn(move || runtime.block_on(server.run()));
        Self { sim, url }
    }

    /// The same tenant, behind a server that gives its own answer wherever `answer` has one.
    pub(crate) fn behind(
        &self,
        answer: impl Fn(&Seen, &str) -> Option<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        let url = self.url.clone();
        let front = Front::start(None, move |seen| answer(seen, &url).unwrap_or_else(|| seen.relay(&url)));
        Self { sim: self.sim.clone(), url: front.url() }
    }

    /// Signed in as a OneAPI client.
    pub(crate) fn client(&self) -> Home {
        Home::new()
            .with("ZIA_OVERRIDE_URL", &self.url)
            .with("ZIA_TOKEN_URL", format!("{}/oauth2/v1/token", self.url))
            .with("ZSCALER_CLIENT_ID", credentials::CLIENT_ID)
            .with("ZSCALER_CLIENT_SECRET", credentials::CLIENT_SECRET)
            .with("ZSCALER_VANITY_DOMAIN", "sample")
    }

    pub(crate) fn admin(&self, login: &str) -> Home {
        Home::new()
            .with("ZIA_OVERRIDE_URL", &self.url)
            .with("ZIA_USERNAME", login)
            .with("ZIA_PASSWORD", credentials::PASSWORD)
            .with("ZIA_API_KEY", credentials::API_KEY)
    }

    /// A bearer token, as another program would get one.
    pub(crate) fn token(&self) -> String {
        let body = format!(
            "grant_type=client_credentials&client_id={}&client_secret={}&scope=::",
            credentials::CLIENT_ID,
            credentials::CLIENT_SECRET
        );
        let headers = vec![format!("content-length: {}", body.len())];
        let reply =
            Seen { line: "POST /oauth2/v1/token HTTP/1.0".to_owned(), headers, body }.relay(&self.url);
        let reply: Value =
            String::from_utf8(reply).unwrap().split_once("\r\n\r\n").unwrap().1.parse().unwrap();
        reply["access_token"].as_str().unwrap().to_owned()
    }

    /// A record as it is stored; null if there is none.
    pub(crate) fn get(&self, list: &str, name: &str) -> Value {
        let state = self.sim.state().unwrap();
        state[list]
            .as_array()
            .unwrap()
            .iter()
            .find(|record| is_named(record, name))
            .cloned()
            .unwrap_or_default()
    }

    pub(crate) fn account(&self, login: &str) -> Value {
        self.get("accounts", login)
    }

    pub(crate) fn set(&self, list: &str, name: &str, fields: Value) {
        self.edit(list, |records| {
            let record = records.iter_mut().find(|record| is_named(record, name)).unwrap();
            record.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        });
    }

    pub(crate) fn add(&self, list: &str, record: Value) {
        self.edit(list, |records| records.push(record));
    }

    pub(crate) fn edit(&self, list: &str, edit: impl FnOnce(&mut Vec<Value>)) {
        self.sim.edit(|state| edit(state[list].as_array_mut().unwrap())).unwrap();
    }

    pub(crate) fn fail(&self, fault: &str) {
        self.sim.inject(fault.parse().unwrap());
    }

    /// The bodies that were sent to a route.
    pub(crate) fn sent(&self, route: &str) -> Vec<Value> {
        let calls = self.sim.calls();
        let bodies = calls.iter().filter(|call| call.route() == route).map(|call| call.request().body());
        bodies.map(|body| serde_json::from_slice(body).unwrap_or_default()).collect()
    }

    pub(crate) fn wait_until(&self, is_so: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_so(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

fn is_named(record: &Value, name: &str) -> bool {
    record["loginName"] == name
        || (record["loginName"].is_null() && (record["name"] == name || record["email"] == name))
}
