//! A company's tenants, its staff and its roster, and what happens to them between commands.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use zia_admin::roster::{ReadOptions, RosterFile};
use zia_model::{Refusal, Roster};
use zia_sim::{Options, Sim};

use super::measure::{Abilities, Measure, whole_organization};
use super::steps::{Event, History, Kind, PEOPLE};
use crate::promises::measure::DEPARTMENTS;

pub(super) const BREAK_GLASS: &str = "breakglass@example.com";
const ORGANIZATIONS: [i64; 2] = [1_234_567, 7_654_321];

struct Team {
    role: &'static str,
    role_id: i64,
    /// Only where admins are in ZIA, since a ZIdentity group has no scope.
    department: Option<usize>,
}

const TEAMS: [Team; 4] = [
    Team { role: "Help Desk", role_id: 104, department: Some(0) },
    Team { role: "Read Only", role_id: 105, department: None },
    Team { role: "Network Operations", role_id: 103, department: None },
    Team { role: "Help Desk", role_id: 104, department: Some(2) },
];

/// Named after their roles. Of several, the first wins, so leaving one can raise someone.
pub(super) const GROUPS: [&str; 3] = ["Help Desk", "Network Operations", "Read Only"];

#[derive(Default)]
pub(super) struct Employee {
    pub(super) login: String,
    teams: BTreeSet<usize>,
    pub(super) is_suspended: bool,
}

pub(super) struct Company {
    pub(super) kind: Kind,
    pub(super) sims: Vec<Sim>,
    pub(super) staff: Vec<Employee>,
    pub(super) roster: Value,
    folder: tempfile::TempDir,
    serial: i64,
}

impl Company {
    pub(super) fn new(history: &History) -> Self {
        let sim = Sim::demo();
        let sims = match history.kind {
            Kind::Zia | Kind::ZIdentity => vec![sim],
            Kind::Linked | Kind::LinkedByNetworkGroup => vec![sim.clone(), sim.linked_tenant()],
        };
        let folder = tempfile::tempdir().unwrap();
        let mut company =
            Self { kind: history.kind, sims, staff: Vec::new(), roster: Value::Null, folder, serial: 5_000 };
        company.roster = company.first_roster();
        company.edit_all(|state| {
            list(state, "accounts").retain(|account| account["loginName"] == BREAK_GLASS);
            list(state, "users").retain(|user| user["email"] == BREAK_GLASS);
            list(state, "audit").clear();
            list(state, "roles")
                .retain(|role| role["id"] == 101 || TEAMS.iter().any(|team| role["id"] == team.role_id));
        });
        if company.kind != Kind::Zia {
            let directory = company.first_directory(history.no_entitlements);
            company.edit(|state| state["zidentity"] = directory);
        }
        for person in 0..PEOPLE {
            let login = format!("person{person}@example.com");
            // The last one has yet to join.
            let team = (person + 1 < PEOPLE).then_some(person);
            company.hire(&login, team);
            company.staff.push(Employee { login, teams: team.into_iter().collect(), is_suspended: false });
        }
        company.end_trouble();
        company
    }

    fn first_roster(&self) -> Value {
        let members = TEAMS.iter().enumerate().map(|(number, team)| {
            let mut file = json!({ "file": format!("team{number}.csv"), "role": team.role });
            if let (Kind::Zia, Some(department)) = (self.kind, team.department) {
                file["scope_type"] = "department".into();
                file["scope"] = json!([DEPARTMENTS[department].1]);
            }
            file
        });
        let mut roster =
            json!({ "admins": [], "members": members.collect::<Value>(), "protected": [BREAK_GLASS] });
        if self.kind != Kind::Zia {
            roster["roles"] = GROUPS.map(|name| json!({ "name": name, "zidentity_group": name })).into();
        }
        roster
    }

    fn grants(&self, role: &str) -> Vec<Value> {
        ORGANIZATIONS[..self.sims.len()]
            .iter()
            .map(|org| json!({ "service": "ZIA", "org": org, "role": role }))
            .collect()
    }

    fn first_directory(&self, no_entitlements: &str) -> Value {
        let group = |(number, name): (usize, &&str)| json!({ "id": format!("g{number}"), "name": name, "source": "UI", "members": [], "grants": self.grants(name) });
        let mut groups: Vec<_> = GROUPS.iter().enumerate().map(group).collect();
        groups.push(json!({ "id": "all", "name": "Dynamic Group Administrators", "source": "ZIDENTITY", "dynamic": true, "members": [], "grants": [] }));
        let mut grants = self.grants("Super Admin");
        if self.kind == Kind::LinkedByNetworkGroup {
            groups[1]["grants"][1]["role"] = "Super Admin".into();
            grants[1]["role"] = "Read Only".into();
        }
        let users = [user("u0", BREAK_GLASS, &grants)];
        json!({ "permission": "manage", "lag_reads": 0, "no_entitlements": no_entitlements, "users": users, "groups": groups })
    }

    pub(super) fn end_trouble(&self) {
        for sim in &self.sims {
            let _ = sim.clone().with_options(Options::default().with_zidentity(self.kind != Kind::Zia));
        }
    }

    pub(super) fn measure(&self) -> Vec<Measure> {
        Measure::of_all(&self.sims)
    }

    pub(super) fn edit(&self, edit: impl FnOnce(&mut Value)) {
        self.sims[0].edit(edit).unwrap();
    }

    fn edit_all(&self, edit: impl Fn(&mut Value)) {
        for sim in &self.sims {
            sim.edit(&edit).unwrap();
        }
    }

    /// Edits a person's ZIdentity user or their ZIA account, whichever they have.
    fn edit_person(
        &self,
        login: &str,
        in_zidentity: impl FnOnce(&mut Value),
        in_zia: impl FnOnce(&mut Value),
    ) {
        self.edit(|state| edit_person(state, login, in_zidentity, in_zia));
    }

    fn hire(&mut self, login: &str, team: Option<usize>) {
        self.serial += 1;
        let id = self.serial;
        let team = team.map(|team| &TEAMS[team]);
        let is_in_zia = self.kind == Kind::Zia;
        self.edit(|state| match team {
            Some(team) if is_in_zia => {
                let mut account = json!({
                    "id": id, "loginName": login, "userName": format!("Sample {id}"), "email": login, "role": { "id": team.role_id },
                    "disabled": false, "pwdLastModifiedTime": 0, "adminScopeType": "ORGANIZATION", "adminScopeScopeEntities": [],
                });
                if let Some((id, name)) = team.department.map(|department| DEPARTMENTS[department]) {
                    account["adminScopeType"] = "DEPARTMENT".into();
                    account["adminScopeScopeEntities"] = json!([{ "id": id, "name": name }]);
                }
                list(state, "accounts").push(account);
                list(state, "users").push(json!({ "id": id, "email": login, "name": "Sample", "adminUser": true, "groups": [] }));
            }
            None if is_in_zia => {}
            _ => {
                let id = format!("u{id}");
                list(&mut state["zidentity"], "users").push(user(&id, login, &[]));
                if let Some(team) = team {
                    list(group_of(state, team), "members").push(id.into());
                }
            }
        });
    }

    pub(super) fn happen(&mut self, event: Event) {
        match event {
            Event::Joins(person, team) => drop(self.staff[person].teams.insert(team)),
            Event::Moves(person, team) => self.staff[person].teams = [team].into(),
            Event::Leaves(person) => self.staff[person].teams.clear(),
            Event::Suspended(person) => self.staff[person].is_suspended = true,
            Event::Reinstated(person) => {
                self.staff[person].is_suspended = false;
                self.edit_person(&self.staff[person].login, |user| user["enabled"] = true.into(), |_| {});
            }
            // ZIA has no way to change a login.
            Event::Renamed(_) if self.kind == Kind::Zia => {}
            Event::Renamed(person) => {
                self.serial += 1;
                let login = format!("renamed{}@example.com", self.serial);
                self.edit_person(
                    &self.staff[person].login,
                    |user| user["login"] = login.as_str().into(),
                    |_| {},
                );
                self.staff[person].login = login;
            }
            Event::LoginReused(person) => {
                let login = self.staff[person].login.clone();
                self.edit(|state| remove_person(state, &login));
                self.hire(&login, Some(1));
                self.staff[person] = Employee { login, teams: [1].into(), is_suspended: false };
            }
            Event::EntryWithRole(person, team) => self.set_entry(person, "role", TEAMS[team].role),
            Event::EntryWithExpiry(person) if !self.staff[person].teams.is_empty() => {
                self.set_entry(person, "expires", "2999-01-01")
            }
            Event::EntryWithExpiry(_) => {}
            Event::DisabledAtSource(person) => {
                self.staff[person].is_suspended = true;
                self.edit_person(&self.staff[person].login, |user| user["enabled"] = false.into(), |_| {});
            }
            Event::ColleagueWidensRole(team) => self.edit_all(|state| {
                let role =
                    list(state, "roles").iter_mut().find(|role| role["id"] == TEAMS[team].role_id).unwrap();
                role["featurePermissions"]["SSL_POLICY"] = "READ_WRITE".into();
            }),
            Event::ColleagueGivesRole(person, team) => {
                let grants = self.grants(TEAMS[team].role);
                self.edit_person(
                    &self.staff[person].login,
                    |user| list(user, "grants").extend(grants),
                    |account| account["role"]["id"] = TEAMS[team].role_id.into(),
                );
            }
            Event::ColleaguePromotes(person) => self.edit(|state| promote(state, &self.staff[person].login)),
            Event::ColleagueTakesRoles(person) => {
                self.edit_person(&self.staff[person].login, |user| list(user, "grants").clear(), |_| {});
            }
            Event::GivenRoleInZpa(person) => {
                self.edit_person(
                    &self.staff[person].login,
                    |user| list(user, "grants").push(in_zpa("ZPA Helpdesk")),
                    |_| {},
                );
            }
            Event::GroupGrantsZpa(_) if self.kind == Kind::Zia => {}
            Event::GroupGrantsZpa(team) => self.edit(|state| {
                let grants = list(group_of(state, &TEAMS[team]), "grants");
                grants.retain(|grant| grant["service"] != "ZPA");
                grants.push(in_zpa(&format!("ZPA for {}", TEAMS[team].role)));
            }),
        }
    }

    fn set_entry(&mut self, person: usize, key: &str, value: &str) {
        let login = self.staff[person].login.as_str();
        let entries = list(&mut self.roster, "admins");
        entries.retain(|entry| entry["login"] != login);
        entries.push(json!({ "login": login, "name": "Sample", key: value }));
        if self.kind != Kind::Zia {
            entries.last_mut().unwrap().as_object_mut().unwrap().remove("name");
        }
    }

    /// The roster with today's member files. Each has a suspended member, so that none is ever empty.
    pub(super) fn load_roster(&self) -> Result<Roster, Refusal> {
        for team in 0..TEAMS.len() {
            let members = self.staff.iter().filter(|employee| employee.teams.contains(&team));
            let lines: String =
                members.map(|employee| format!("{},{}\n", employee.login, !employee.is_suspended)).collect();
            let file = format!("userPrincipalName,accountEnabled\nformer@example.com,false\n{lines}");
            std::fs::write(self.folder.path().join(format!("team{team}.csv")), file).unwrap();
        }
        let options = ReadOptions::default().with_path(&self.folder.path().join("roster.json"));
        RosterFile::parse(self.roster.to_string().as_bytes(), &options)
            .into_roster()
            .map(|(roster, _)| roster)
    }

    pub(super) fn entry_of(&self, login: &str) -> &Value {
        self.roster["admins"]
            .as_array()
            .unwrap()
            .iter()
            .find(|entry| entry["login"] == login)
            .unwrap_or(&Value::Null)
    }

    pub(super) fn is_member(&self, login: &str) -> bool {
        self.staff.iter().any(|employee| employee.login == login && !employee.teams.is_empty())
    }

    pub(super) fn is_suspended_member(&self, login: &str) -> bool {
        self.is_member(login)
            && self.staff.iter().any(|employee| employee.login == login && employee.is_suspended)
    }

    /// The most that the roster and the member files give this login. A suspended member gets nothing.
    pub(super) fn given(&self, login: &str, measure: &Measure) -> Abilities {
        let entry = self.entry_of(login);
        let employee = self.staff.iter().find(|employee| employee.login == login);
        let teams: Vec<_> =
            employee.iter().flat_map(|employee| &employee.teams).map(|team| &TEAMS[*team]).collect();
        // An entry that says `disabled: false` outweighs a suspension, as the run warns.
        if (self.is_suspended_member(login) && entry["disabled"] != false)
            || entry["disabled"] == true
            || (entry.is_null() && teams.is_empty())
        {
            return Abilities::new();
        }
        let mut roles: Vec<_> = match entry["role"].as_str() {
            Some(role) => vec![role],
            None => teams.iter().map(|team| team.role).collect(),
        };
        roles.extend(entry["other_roles"].as_array().into_iter().flatten().filter_map(Value::as_str));
        let mut given: Abilities = roles.iter().flat_map(|role| measure.roles[*role].clone()).collect();
        let departments: Option<Vec<_>> = teams.iter().map(|team| team.department).collect();
        match departments {
            Some(departments)
                if self.kind == Kind::Zia && !teams.is_empty() && entry["scope_type"].is_null() =>
            {
                given.extend(
                    departments.iter().map(|department| format!("department {}", DEPARTMENTS[*department].0)),
                );
            }
            _ => given.extend(whole_organization()),
        }
        given
    }
}

pub(super) fn promote(state: &mut Value, login: &str) {
    let grant = json!({ "service": "ZIA", "org": ORGANIZATIONS[0], "role": "Super Admin" });
    edit_person(
        state,
        login,
        |user| list(user, "grants").push(grant),
        |account| account["role"]["id"] = 101.into(),
    );
}

fn edit_person(
    state: &mut Value,
    login: &str,
    in_zidentity: impl FnOnce(&mut Value),
    in_zia: impl FnOnce(&mut Value),
) {
    if let Some(directory) = state.get_mut("zidentity") {
        in_zidentity(list(directory, "users").iter_mut().find(|user| user["login"] == login).unwrap());
    } else if let Some(account) =
        list(state, "accounts").iter_mut().find(|account| account["loginName"] == login)
    {
        in_zia(account);
    }
}

fn remove_person(state: &mut Value, login: &str) {
    list(state, "accounts").retain(|account| account["loginName"] != login);
    list(state, "users").retain(|user| user["email"] != login);
    if let Some(directory) = state.get_mut("zidentity") {
        list(directory, "users").retain(|user| user["login"] != login);
    }
}

fn list<'a>(record: &'a mut Value, key: &str) -> &'a mut Vec<Value> {
    record[key].as_array_mut().unwrap()
}

fn group_of<'a>(state: &'a mut Value, team: &Team) -> &'a mut Value {
    list(&mut state["zidentity"], "groups").iter_mut().find(|group| group["name"] == team.role).unwrap()
}

fn user(id: &str, login: &str, grants: &[Value]) -> Value {
    json!({ "id": id, "login": login, "name": format!("Sample {id}"), "email": login, "source": "UI", "enabled": true, "grants": grants })
}

fn in_zpa(role: &str) -> Value {
    json!({ "service": "ZPA", "org": 72, "role": role })
}
