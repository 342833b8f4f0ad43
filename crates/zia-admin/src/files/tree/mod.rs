//! YAML and JSON, as a tree that remembers its lines.

pub(crate) mod json;
pub(crate) mod yaml;

use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde_json::Value;
use zia_model::{Advice, Location, Problem, text};

use super::excerpt;

/// Clones share their content, so a YAML alias costs no memory.
#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) line: usize,
    pub(crate) content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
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
    pub(crate) fn location(&self) -> Location {
        Location::at_line(self.line)
    }

    pub(crate) fn expected(&self, what: &str) -> Problem {
        Problem::invalid("value", format!("expected {what}"))
            .with_advice(Advice::SeeSchema)
            .with_location(self.location())
    }

    pub(crate) fn text(&self) -> Result<String, Problem> {
        match &self.content {
            Content::Scalar { text, .. } => Ok(text::tidy(text)),
            _ => Err(self.expected("a single value")),
        }
    }

    pub(crate) fn items(&self) -> Result<&[Self], Problem> {
        match &self.content {
            Content::Null => Ok(&[]),
            Content::List(items) => Ok(items),
            _ => Err(self.expected("a list")),
        }
    }

    /// Its keys and values. A key given twice is an error.
    pub(crate) fn fields(&self) -> Result<Vec<(String, &Self, Location)>, Problem> {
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
                    format!("the key \"{}\" is given twice", excerpt(&key)),
                )
                .with_hint("Keep one of them.")
                .with_location(location));
            }
            fields.push((key, value, location));
        }
        Ok(fields)
    }

    pub(crate) fn is_blank(&self) -> bool {
        matches!(self.content, Content::Null) || self.text().is_ok_and(|text| text.is_empty())
    }

    pub(crate) fn to_json(&self) -> Result<Value, Problem> {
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

/// A YAML file of settings. Its errors never quote the file, which may hold secrets.
pub fn from_yaml<T: DeserializeOwned + Default>(text: &str) -> Result<T, Problem> {
    match serde_saphyr::from_str_with_options::<Option<T>>(
        text,
        serde_saphyr::options! { with_snippet: false },
    ) {
        Ok(parsed) => Ok(parsed.unwrap_or_default()),
        Err(error) => {
            let problem = Problem::invalid("syntax", error.to_string());
            Err(match error.location() {
                Some(location) => problem.with_location(Location::at_line(location.line() as usize)),
                None => problem,
            })
        }
    }
}
