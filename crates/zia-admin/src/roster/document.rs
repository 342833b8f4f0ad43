//! A roster as a YAML or JSON document, read from a tree that remembers its lines.

use std::collections::HashSet;

use zia_model::internal::MemberFile;
use zia_model::{AccountSpec, Problem, Rank, RoleKind, RoleSpec, Roster, ScopeType, State};

use super::entry::{self, Given, choose};
use super::keys::{self, Key};
use super::{ReadOptions, RosterFile, members};
use crate::files::dates::Order;
use crate::files::limits::{MAX_ROWS, MAX_VALUES, too_many_rows, too_many_values};
use crate::files::table::header_key;
use crate::files::tree::{Content, Node};

const MAX_KEYS_TOLD: usize = 100;
const SECTIONS: [&str; 5] = ["admins", "members", "roles", "protected", "version"];

#[derive(Clone, Copy)]
enum RoleKey {
    Name,
    Kind,
    Type,
    Rank,
    Permissions,
    Settings,
    Exact,
    ZidentityGroup,
    State,
}

impl RoleKey {
    const ALL: [Self; 9] = [
        Self::Name,
        Self::Kind,
        Self::Type,
        Self::Rank,
        Self::Permissions,
        Self::Settings,
        Self::Exact,
        Self::ZidentityGroup,
        Self::State,
    ];

    fn as_str(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Kind => "kind",
            Self::Type => "type",
            Self::Rank => "rank",
            Self::Permissions => "permissions",
            Self::Settings => "settings",
            Self::Exact => "exact",
            Self::ZidentityGroup => "zidentity_group",
            Self::State => "state",
        }
    }
}

#[derive(Default)]
struct Reading {
    admins: Vec<AccountSpec>,
    members: Vec<MemberFile>,
    roles: Vec<RoleSpec>,
    protected: Vec<String>,
    problems: Vec<Problem>,
    told: HashSet<String>,
}

pub(super) fn read(root: &Node, options: &ReadOptions) -> RosterFile {
    let mut reading = Reading::default();
    let has_sections = SECTIONS.iter().any(|section| root.get(section).is_some());
    let bare = if has_sections { None } else { accounts_in(root) };
    if let Some(accounts) = &bare {
        reading.accounts(accounts, options);
    }
    let sections = match root.content {
        _ if bare.is_some() => Ok(Vec::new()),
        Content::Null => Ok(Vec::new()),
        _ => root.fields().map_err(|problem| {
            problem.with_hint("Put the accounts in a list under `admins`, and give each key once.")
        }),
    };
    for (key, value, location) in reading.keep(sections).unwrap_or_default() {
        let outcome = reading.section(&key, value, options).map_err(|problem| match problem.location() {
            Some(_) => problem,
            None => problem.with_location(location),
        });
        reading.keep(outcome);
    }
    let roster = Roster::new(reading.admins).with_roles(reading.roles).with_protected(reading.protected);
    let (roster, conflicts) = MemberFile::add_all(reading.members, roster);
    RosterFile { roster, problems: [reading.problems, conflicts].concat() }
}

fn accounts_in(node: &Node) -> Option<Vec<Node>> {
    node.records(|key| keys::recognize(key) == Some(Key::LOGIN))
}

impl Reading {
    fn keep<T>(&mut self, result: Result<T, Problem>) -> Option<T> {
        result.map_err(|problem| self.problems.push(problem)).ok()
    }

    fn section(&mut self, key: &str, value: &Node, options: &ReadOptions) -> Result<(), Problem> {
        match header_key(key).as_str() {
            "admins" => match accounts_in(value) {
                Some(accounts) => self.accounts(&accounts, options),
                None => self.accounts(value.items()?, options),
            },
            "members" => {
                for item in &value.listed()? {
                    let Some(mut file) = self.keep(member_file(item)) else { continue };
                    self.problems.extend(members::load(&mut file, options));
                    if self.members.iter().chain([&file]).map(|file| file.people.len()).sum::<usize>()
                        > MAX_ROWS
                    {
                        return Err(too_many_rows());
                    }
                    self.members.push(file);
                }
            }
            "roles" => {
                for item in &value.listed()? {
                    self.role(item, options);
                }
            }
            "protected" => {
                self.protected = value.listed()?.iter().map(Node::text).collect::<Result<_, _>>()?
            }
            "version" if !["1", "1.0"].contains(&value.text()?.as_str()) => {
                return Err(Problem::invalid("newer-format", "this roster's version is not 1")
                    .with_hint("Upgrade zia."));
            }
            "version" | "schema" => {}
            other if options.ignored.iter().any(|ignored| ignored == other) => {}
            _ => {
                return Err(keys::unknown(
                    key,
                    SECTIONS,
                    "A roster has admins, members, roles and protected.",
                ));
            }
        }
        Ok(())
    }

    fn accounts(&mut self, nodes: &[Node], options: &ReadOptions) {
        let lists = nodes.iter().flat_map(|node| [node.get("scope"), node.get("groups")]).flatten();
        if lists.filter_map(|list| list.text().ok()).map(|text| entry::most_names(&text)).sum::<usize>()
            > MAX_VALUES
        {
            return self.problems.push(too_many_values());
        }
        let order = Order::of(nodes.iter().filter_map(|node| node.get("expires")?.text().ok()));
        for node in nodes {
            self.account(node, order, options);
        }
    }

    fn account(&mut self, node: &Node, order: Order, options: &ReadOptions) {
        let Some(fields) = self.keep(node.fields()) else { return };
        let mut taken = Vec::new();
        let mut values = Vec::new();
        for (header, value, location) in fields {
            let key = keys::resolve(&header, &taken, options).unwrap_or_else(|problem| {
                // A key that every entry has is told once, as a table's column is.
                if self.told.len() < MAX_KEYS_TOLD && self.told.insert(problem.message().to_owned()) {
                    self.problems.push(problem.with_location(location));
                }
                None
            });
            taken.extend(key.map(Some));
            // An empty text clears the comments. For any other key it is a blank.
            let is_given =
                |key: &Key| !value.is_blank() || (key.is_cleared_by_blank() && value.text().is_ok());
            let Some(key) = key.filter(is_given) else { continue };
            if let Some(given) = self.keep(given(value)) {
                values.push((key, given, location));
            }
        }
        self.admins.push(entry::read(values, node.location(), order, &mut self.problems));
    }

    fn role(&mut self, node: &Node, options: &ReadOptions) {
        let Some(fields) = self.keep(node.fields()) else { return };
        let name =
            fields.iter().find(|(key, ..)| header_key(key) == "name").map(|(_, value, _)| value.text());
        let Some(name) = self.keep(name.unwrap_or_else(|| Err(node.expected("a role with a name")))) else {
            return;
        };
        let mut spec = RoleSpec::new(&name).located("name", node.location());
        for (header, value, location) in fields
            .into_iter()
            .filter(|(key, value, _)| !value.is_blank() && !options.ignored.contains(&header_key(key)))
        {
            let result =
                match RoleKey::ALL.into_iter().find(|key| header_key(key.as_str()) == header_key(&header)) {
                    Some(key) => set_role_key(spec.clone().located(key.as_str(), location), key, value),
                    None => {
                        let known = RoleKey::ALL.map(RoleKey::as_str);
                        Err(keys::unknown(&header, known, "Other fields of a role go under settings."))
                    }
                };
            spec = self
                .keep(result.map_err(|problem| problem.with_subject(&name).with_location(location)))
                .unwrap_or(spec);
        }
        self.roles.push(spec);
    }
}

fn member_file(node: &Node) -> Result<MemberFile, Problem> {
    const KEYS: [&str; 6] = ["file", "role", "scope_type", "scope", "login_column", "allow_empty"];
    let mut file = MemberFile { location: Some(node.location()), ..MemberFile::default() };
    for (key, value, location) in node.fields()?.into_iter().filter(|(_, value, _)| !value.is_blank()) {
        match header_key(&key).as_str() {
            "file" => file.file = value.text()?,
            "role" => file.role = value.text()?,
            "scopetype" => file.scope_type = Some(ScopeType::parse(&value.text()?)),
            "scope" => file.scope = given(value)?.names()?,
            "logincolumn" => file.login_column = Some(value.text()?),
            "allowempty" => {
                file.allow_empty = super::entry::flag("allow_empty", &value.text()?)
                    .map_err(|problem| problem.with_location(location))?
            }
            _ => return Err(keys::unknown(&key, KEYS, "").with_location(location)),
        }
    }
    if file.file.is_empty() || file.role.is_empty() {
        return Err(node.expected("a file and a role"));
    } else if file.scope_type.is_none() && !file.scope.is_empty() {
        return Err(node.expected("a scope_type with the scope"));
    }
    Ok(file)
}

fn given(value: &Node) -> Result<Given, Problem> {
    match &value.unwrapped().content {
        Content::List(items) => items.iter().map(Node::text).collect::<Result<_, _>>().map(Given::Names),
        _ => value.text().map(Given::Text),
    }
}

fn set_role_key(mut spec: RoleSpec, key: RoleKey, value: &Node) -> Result<RoleSpec, Problem> {
    const KINDS: [(&[&str], RoleKind); 4] = [
        (&["admin"], RoleKind::Admin),
        (&["auditor"], RoleKind::Auditor),
        (&["partner"], RoleKind::Partner),
        (&["api"], RoleKind::Api),
    ];
    const STATES: [(&[&str], State); 2] = [(&["present"], State::Present), (&["absent"], State::Absent)];
    match key {
        RoleKey::Name => {}
        RoleKey::Kind => spec = spec.kind(choose(key.as_str(), &value.text()?, &KINDS)?),
        RoleKey::Type => spec = spec.role_type(value.text()?),
        RoleKey::Rank => {
            let rank = value.text()?.trim_end_matches(".0").parse().ok().and_then(Rank::new);
            spec = spec.rank(rank.ok_or_else(|| value.expected("a rank from 0 to 7"))?);
        }
        RoleKey::State => spec = spec.state(choose(key.as_str(), &value.text()?, &STATES)?),
        RoleKey::ZidentityGroup => spec = spec.zidentity_group(value.text()?),
        RoleKey::Exact => spec = spec.exact(entry::flag(key.as_str(), &value.text()?)?),
        RoleKey::Permissions => {
            for (feature, level, _) in value.fields()? {
                spec = spec.permission(feature, if level.is_blank() { String::new() } else { level.text()? });
            }
        }
        RoleKey::Settings => {
            for (key, setting, _) in value.fields()? {
                spec = spec.setting(key, setting.to_json()?);
            }
        }
    }
    Ok(spec)
}
