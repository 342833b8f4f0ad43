//! `zia sim serve`, for as long as a test needs it.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::process::Child;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::{Home, front};

pub(crate) struct Served {
    child: Child,
    pub(super) variables: BTreeMap<String, String>,
    _home: Home,
}

impl Served {
    pub(crate) fn start(flags: &str) -> Self {
        let home = Home::new();
        let mut child = home.spawn(&format!("sim serve -o json {flags}"));
        let line = BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { child, variables: serde_json::from_str(&line).unwrap(), _home: home }
    }

    pub(crate) fn url(&self) -> &str {
        &self.variables["ZIA_OVERRIDE_URL"]
    }

    /// A profile that signs in to it with the variables that it printed.
    pub(crate) fn profile(&self, name: &str) -> String {
        format!(
            "  {name}: {{override_url: '{}', username: demo.admin@example.com, \
             password: {{env: ZIA_PASSWORD}}, api_key: {{env: ZIA_API_KEY}}}}\n",
            self.url()
        )
    }

    pub(crate) fn stat(&self, name: &str) -> u64 {
        let reply =
            String::from_utf8(front::exchange(self.url(), b"GET /_sim/stats HTTP/1.0\r\n\r\n")).unwrap();
        reply.split_once("\r\n\r\n").unwrap().1.parse::<Value>().unwrap()[name].as_u64().unwrap()
    }

    pub(crate) fn await_stat(&self, name: &str, count: u64) {
        let start = Instant::now();
        while self.stat(name) < count {
            assert!(start.elapsed() < Duration::from_secs(60), "{name} never reached {count}");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
