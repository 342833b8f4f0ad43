//! The promises over several commands, while the tenant and its people change in between.

mod closing;
mod cut_off;
mod failed_reads;
mod guards;
mod logins;
mod member_files;
mod moves;
mod people;
mod readmission;
mod records;

use std::io::Write;
use std::process::Child;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::support::{Home, Run, Seen, Tenant, column};
use crate::zidentity::{self, GROUPS, NETWORK};

const BREAK_GLASS: &str = "breakglass@example.com";
const ERIN: &str = "erin.sample@example.com";
const HELPDESK: &str = "helpdesk@example.com";
const NONE: [&str; 0] = [];

/// A tenant on ZIdentity that shows each change at once.
fn on_zidentity() -> (Tenant, Home) {
    let (tenant, home) = zidentity::tenant();
    tenant.edit_zidentity(|directory| directory["lag_reads"] = 0.into());
    (tenant, home)
}

/// A roster with these entries, which names the group of each role.
fn with_groups(entries: &str) -> String {
    format!("{GROUPS}{NETWORK}admins: [{entries}]\n")
}

/// Entries that keep every account but one from being pruned.
fn everyone_but(home: &Home, login: &str) -> String {
    let others = column(&home.json("admins list"), "login").into_iter().filter(|other| other != login);
    others.map(|other| format!("{{login: {other}}}")).collect::<Vec<_>>().join(", ")
}

fn in_zpa(role: &str) -> Value {
    json!({ "service": "ZPA", "org": 72_058_304, "role": role })
}

fn push(list: &mut Value, item: Value) {
    list.as_array_mut().unwrap().push(item);
}

/// Two OneAPI profiles, `prod` and `lab`.
fn prod_and_lab(prod: &Tenant, lab: &Tenant) -> Home {
    let profile = |name: &str, url: &str| {
        format!(
            "  {name}: {{override_url: '{url}', token_url: '{url}/oauth2/v1/token', vanity_domain: {name}, \
             client_id: {}, client_secret: {{env: SECRET}}}}\n",
            zia_sim::credentials::CLIENT_ID
        )
    };
    Home::new()
        .with("SECRET", zia_sim::credentials::CLIENT_SECRET)
        .with_profiles(&(profile("prod", &prod.url) + &profile("lab", &lab.url)))
}

impl Tenant {
    fn id_of(&self, login: &str) -> String {
        let state = self.sim.state().unwrap();
        let user = state["zidentity"]["users"].as_array().unwrap().iter().find(|user| user["login"] == login);
        user.unwrap()["id"].as_str().unwrap().to_owned()
    }

    fn edit_group(&self, name: &str, edit: impl FnOnce(&mut Value)) {
        self.edit_zidentity(|directory| {
            edit(
                directory["groups"]
                    .as_array_mut()
                    .unwrap()
                    .iter_mut()
                    .find(|group| group["name"] == name)
                    .unwrap(),
            );
        });
    }

    /// Adds a group of one, which loses to every other group.
    fn add_group(&self, name: &str, member: &str, grants: Value) {
        let group = json!({ "id": name.to_lowercase(), "name": name, "source": "UI", "members": [self.id_of(member)], "grants": grants });
        self.edit_zidentity(|directory| push(&mut directory["groups"], group));
    }

    fn join(&self, login: &str, group: &str) {
        let id = self.id_of(login);
        self.edit_group(group, |group| push(&mut group["members"], id.into()));
    }

    fn leave(&self, login: &str, group: &str) {
        let id = self.id_of(login);
        self.edit_group(group, |group| {
            group["members"].as_array_mut().unwrap().retain(|member| *member != id)
        });
    }
}

impl Seen {
    fn is(&self, method: &str, part_of_path: &str) -> bool {
        self.line.starts_with(method) && self.line.contains(part_of_path)
    }
}

impl Run {
    #[track_caller]
    fn fails(self) -> Self {
        assert!(matches!(self.code, Some(1..=6)), "expected a failure from {self}");
        self
    }
}

/// A method, and part of a path.
type Request = (&'static str, &'static str);

const JOINING: Request = ("POST", "/groups/");
const LEAVING: Request = ("DELETE", "/groups/");

/// Kills a run once the tenant has carried out a request, and before the run hears of it.
struct Killer {
    /// Every run must come by this address, since a job is tied to it.
    front: Tenant,
    victim: Arc<Mutex<Option<(Request, Child)>>>,
}

impl Killer {
    fn before(tenant: &Tenant) -> Self {
        let victim = Arc::new(Mutex::new(None::<(Request, Child)>));
        let shared = Arc::clone(&victim);
        let front = tenant.behind(move |seen, url| {
            let mut victim = shared.lock().unwrap();
            let (_, mut child) = victim.take_if(|((method, path), _)| seen.is(method, path))?;
            let reply = seen.relay(url);
            child.kill().and_then(|()| child.wait()).unwrap();
            Some(reply)
        });
        Self { front, victim }
    }

    fn kill_after(&self, request: Request, home: &Home, line: &str, input: &str) {
        {
            let mut victim = self.victim.lock().unwrap();
            let (_, child) = victim.insert((request, home.spawn(line)));
            child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        }
        self.front.wait_until(|_| self.victim.lock().unwrap().is_none());
    }
}

/// The auditor's record, as `--html record.html` wrote it.
struct Record(String);

impl Record {
    fn of(home: &Home) -> Self {
        Self(home.read("record.html"))
    }

    fn still_open(&self) -> &str {
        self.0.split_once("<section class=\"open\">").unwrap().1.split_once("</section>").unwrap().0
    }

    /// The cells of the first decision that names `login`.
    #[track_caller]
    fn row(&self, login: &str) -> Vec<&str> {
        let row = self.0.split("<tr>").skip(1).find(|row| row.contains(login)).unwrap();
        let cells = row.split("<td").skip(1);
        cells.map(|cell| cell.split_once('>').unwrap().1.split_once("</td>").unwrap().0).collect()
    }

    #[track_caller]
    fn result(&self, login: &str) -> &str {
        self.row(login).last().unwrap()
    }
}
