//! YAML and JSON, as a tree that remembers its lines.

pub(crate) mod json;
mod lenient;
mod records;
pub(crate) mod yaml;

use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde_json::Value;
use zia_model::internal::{Advice, ProblemExt};
use zia_model::{Location, Problem, text};

use super::excerpt;
use super::limits::{MAX_ROWS, too_many_rows};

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

    /// Its items without the blank ones, where a lone value is a list of one, or of the several that
    /// commas or semicolons separate.
    pub(crate) fn listed(&self) -> Result<Vec<Self>, Problem> {
        let items: Vec<_> = match &self.unwrapped().content {
            Content::List(items) => items.to_vec(),
            Content::Scalar { text, .. } => {
                let item = |text: &str| Self {
                    line: self.line,
                    content: Content::Scalar { text: text.trim().into(), is_quoted: true },
                };
                text.split([',', ';', '\n']).take(MAX_ROWS + 1).map(item).collect()
            }
            Content::Null | Content::Map(_) => vec![self.clone()],
        };
        if items.len() > MAX_ROWS {
            return Err(too_many_rows());
        }
        Ok(items.into_iter().filter(|item| !item.is_blank()).collect())
    }

    /// Its keys and values. A key given twice is an error.
    pub(crate) fn fields(&self) -> Result<Vec<(String, &Self, Location)>, Problem> {
        let Content::Map(pairs) = &self.content else {
            return Err(self.expected("keys with values"));
        };
        let mut seen = std::collections::HashSet::new();
        let mut fields = Vec::new();
        for (key, value) in pairs.iter() {
            let location = key.location();
            let key = key.text()?;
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

/// A YAML or JSON file of settings. Its errors never quote a value, which may be a secret.
///
/// # Errors
///
/// If the text is malformed or too large, or does not fit `T`.
pub fn from_yaml<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    let root = lenient::Keyed { key: "the file".to_owned(), node: yaml::parse(text)? };
    T::deserialize(root).map_err(|misfit| misfit.0)
}
