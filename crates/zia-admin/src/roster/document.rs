//! A roster as a YAML or JSON document, read from a tree that remembers its lines.

use std::rc::Rc;

use serde_json::Value;
use zia_model::{AccountSpec, Advice, Location, Problem, Rank, RoleKind, RoleSpec, Roster, State, text};

use super::entry::{self, Given, choose};
use super::{ReadOptions, RosterFile, keys};
use crate::sheet::header_key;

const SECTIONS: [&str; 4] = ["admins", "roles", "protected", "version"];
const ROLE_KEYS: [&str; 7] = ["name", "kind", "type", "rank", "permissions", "settings", "state"];

/// Clones share their content, so a YAML alias costs no memory.
#[derive(Clone)]
pub(super) struct Node {
    pub(super) line: usize,
    pub(super) content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    Null,
    /// Kept as written, so that `007` or `NO` is not mistaken for a number or a boolean.
    Scalar {
        text: Rc<str>,
        is_quoted: bool,
    },
    List(Rc<[Node]>),
    Map(Rc<[(Node, Node)]>),
}

impl Node {
    fn location(&self) -> Location {
        Location::at_line(self.line)
    }

    fn expected(&self, what: &str) -> Problem {
        Problem::invalid("value", format!("expected {what}"))
            .with_advice(Advice::SeeSchema)
            .with_location(self.location())
    }

    pub(super) fn text(&self) -> Result<String, Problem> {
        match &self.content {
            Content::Scalar { text, .. } => Ok(text::tidy(text)),
            _ => Err(self.expected("a single value")),
        }
    }

    fn items(&self) -> Result<&[Self], Problem> {
        match &self.content {
            Content::Null => Ok(&[]),
            Content::List(items) => Ok(items),
            _ => Err(self.expected("a list")),
        }
    }

    /// Its keys and values. A key given twice is an error.
    fn fields(&self) -> Result<Vec<(String, &Self, Location)>, Problem> {
        let Content::Map(pairs) = &self.content else {
            return Err(self.expected("keys with values"));
        };
        let mut seen = std::collections::HashSet::new();
        let mut fields = Vec::new();
        for (key, value) in pairs.iter() {
            let (location, key) = (key.location(), key.text()?);
            if !seen.insert(key.clone()) {
                return Err(Problem::invalid(
                    "duplicate",
                    format!("the key \"{}\" is given twice", keys::excerpt(&key)),
                )
                .with_hint("Keep one of them.")
                .with_location(location));
            }
            fields.push((key, value, location));
        }
        Ok(fields)
    }

    fn is_blank(&self) -> bool {
        matches!(self.content, Content::Null) || self.text().is_ok_and(|text| text.is_empty())
    }

    fn to_json(&self) -> Result<Value, Problem> {
        Ok(match &self.content {
            Content::Null => Value::Null,
            Content::Scalar { text, is_quoted } => {
                let literal = serde_json::from_str(text)
                    .ok()
                    .filter(|value: &Value| !is_quoted && (value.is_number() || value.is_boolean()));
                literal.unwrap_or_else(|| Value::from(&**text))
            }
            Content::List(items) => items.iter().map(Self::to_json).collect::<Result<_, _>>()?,
            Content::Map(_) => self
                .fields()?
                .into_iter()
                .map(|(key, value, _)| Ok((key, value.to_json()?)))
                .collect::<Result<_, Problem>>()?,
        })
    }
}

#[derive(Default)]
struct Reading {
    admins: Vec<AccountSpec>,
    roles: Vec<RoleSpec>,
    protected: Vec<String>,
    problems: Vec<Problem>,
}

pub(super) fn read(root: &Node, options: &ReadOptions) -> RosterFile {
    let mut reading = Reading::default();
    let sections = match root.content {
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
    RosterFile { roster, problems: reading.problems }
}

impl Reading {
    fn keep<T>(&mut self, result: Result<T, Problem>) -> Option<T> {
        result.map_err(|problem| self.problems.push(problem)).ok()
    }

    fn section(&mut self, key: &str, value: &Node, options: &ReadOptions) -> Result<(), Problem> {
        match header_key(key).as_str() {
            "admins" => value.items()?.iter().for_each(|item| self.account(item, options)),
            "roles" => value.items()?.iter().for_each(|item| self.role(item, options)),
            "protected" => {
                self.protected = value.items()?.iter().map(Node::text).collect::<Result<_, _>>()?
            }
            "version" if value.text()? != "1" => {
                return Err(Problem::invalid("newer-format", "this roster's version is not 1")
                    .with_hint("Upgrade zia."));
            }
            "version" | "schema" => {}
            other if options.ignored.iter().any(|ignored| ignored == other) => {}
            _ => return Err(keys::unknown(key, SECTIONS, "A roster has admins, roles and protected.")),
        }
        Ok(())
    }

    fn account(&mut self, node: &Node, options: &ReadOptions) {
        let Some(fields) = self.keep(node.fields()) else { return };
        let (mut taken, mut values) = (Vec::new(), Vec::new());
        for (header, value, location) in fields {
            let key = self
                .keep(
                    keys::resolve(&header, &taken, options)
                        .map_err(|problem| problem.with_location(location)),
                )
                .flatten();
            taken.push(key);
            // An empty text clears the comments. For any other key it is a blank.
            let is_given = |key: &&str| !value.is_blank() || (*key == "comments" && value.text().is_ok());
            let Some(key) = key.filter(is_given) else { continue };
            let given = match &value.content {
                Content::List(items) => {
                    items.iter().map(Node::text).collect::<Result<_, _>>().map(Given::Names)
                }
                _ => value.text().map(Given::Text),
            };
            values.extend(self.keep(given).map(|given| (key, given, location)));
        }
        self.admins.push(entry::read(values, node.location(), &mut self.problems));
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
            let key = ROLE_KEYS.into_iter().find(|key| *key == header_key(&header));
            let key = key.ok_or_else(|| {
                keys::unknown(&header, ROLE_KEYS, "Other fields of a role go under settings.")
            });
            let result = key.and_then(|key| set_role_key(spec.clone().located(key, location), key, value));
            spec = self
                .keep(result.map_err(|problem| problem.with_subject(&name).with_location(location)))
                .unwrap_or(spec);
        }
        self.roles.push(spec);
    }
}

fn set_role_key(spec: RoleSpec, key: &str, value: &Node) -> Result<RoleSpec, Problem> {
    Ok(match key {
        "kind" => {
            let kinds: [(&[&str], _); 4] = [
                (&["admin"], RoleKind::Admin),
                (&["auditor"], RoleKind::Auditor),
                (&["partner"], RoleKind::Partner),
                (&["api"], RoleKind::Api),
            ];
            spec.kind(choose(key, &value.text()?, &kinds)?)
        }
        "type" => spec.role_type(value.text()?),
        "rank" => spec.rank(
            value
                .text()?
                .parse()
                .ok()
                .and_then(Rank::new)
                .ok_or_else(|| value.expected("a rank from 0 to 7"))?,
        ),
        "state" => spec.state(choose(
            key,
            &value.text()?,
            &[(&["present"], State::Present), (&["absent"], State::Absent)],
        )?),
        "permissions" => value.fields()?.into_iter().try_fold(spec, |spec, (feature, level, _)| {
            level.text().map(|level| spec.permission(feature, level))
        })?,
        "settings" => value.fields()?.into_iter().try_fold(spec, |spec, (key, setting, _)| {
            setting.to_json().map(|setting| spec.setting(key, setting))
        })?,
        _ => spec,
    })
}
