//! JSON as a tree that remembers its lines.

use std::cell::Cell;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use zia_model::{Location, Problem};

use super::{Content, Node};
use crate::files::limits::{MAX_DEPTH, MAX_ROWS, MAX_VALUES, too_large, too_many_rows};

pub(crate) fn parse(text: &str) -> Result<Node, Problem> {
    if text.trim().is_empty() {
        return Ok(Node { line: 1, content: Content::Null });
    }
    let mut roots = Vec::new();
    for root in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>().take(MAX_ROWS + 1) {
        roots.push(root.map_err(|error| syntax(&error.to_string(), error.line()))?);
    }
    let mut values = 0;
    for root in &roots {
        measure(root, 0, &mut values)?;
    }
    let builder = Builder { text, position: Cell::new((0, 1)) };
    match &roots[..] {
        [root] => builder.node(root),
        _ if roots.len() > MAX_ROWS => Err(too_many_rows()),
        // JSON Lines, with a record on each.
        _ if roots.iter().all(|root| root.get().starts_with('{') && !root.get().contains('\n')) => {
            let records = roots.iter().map(|root| builder.node(root)).collect::<Result<_, _>>()?;
            Ok(Node { line: 1, content: Content::List(records) })
        }
        [_, second, ..] => {
            Err(syntax("more follows the end of the first document", builder.node(second)?.line))
        }
        [] => Err(syntax("the file is empty", 1)),
    }
}

fn syntax(why: &str, line: usize) -> Problem {
    Problem::invalid("syntax", format!("this is not JSON: {why}"))
        .with_hint("Check the commas, quotes and brackets. JSON has no comments, and no NaN.")
        .with_location(Location::at_line(line))
}

/// The values directly inside a list, or an object's keys and values in turn. It stops one past
/// the most that a roster may have.
struct Children<'a>(Vec<&'a RawValue>);

impl<'de> Deserialize<'de> for Children<'de> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Children<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(item) = list.next_element()? {
            if self.0.len() <= MAX_ROWS {
                self.0.push(item);
            }
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = object.next_entry::<&RawValue, &RawValue>()? {
            if self.0.len() <= MAX_ROWS {
                self.0.extend([key, value]);
            }
        }
        Ok(self)
    }
}

fn children(raw: &RawValue) -> Vec<&RawValue> {
    if !raw.get().starts_with(['[', '{']) {
        return Vec::new();
    }
    serde_json::from_str::<Children<'_>>(raw.get()).map_or_else(|_| Vec::new(), |children| children.0)
}

/// Checks the limits before anything is built.
fn measure(raw: &RawValue, depth: usize, values: &mut usize) -> Result<(), Problem> {
    let inside = children(raw);
    *values += inside.len();
    if inside.len() > MAX_ROWS {
        Err(too_many_rows())
    } else if depth > MAX_DEPTH || *values > MAX_VALUES {
        Err(too_large("is nested more than 16 levels deep, or has more than 4,000,000 values"))
    } else {
        inside.into_iter().try_for_each(|child| measure(child, depth + 1, values))
    }
}

struct Builder<'a> {
    text: &'a str,
    /// The last offset seen and its line. Values are visited in the order of the text.
    position: Cell<(usize, usize)>,
}

impl Builder<'_> {
    fn node(&self, raw: &RawValue) -> Result<Node, Problem> {
        let offset = raw.get().as_ptr().addr() - self.text.as_ptr().addr();
        let (known, line) = self.position.get();
        let passed = self.text.get(known..offset).unwrap_or_default();
        let line = line + passed.matches(['\r', '\n']).count() - passed.matches("\r\n").count();
        self.position.set((offset, line));

        let inside =
            || children(raw).into_iter().map(|child| self.node(child)).collect::<Result<Vec<_>, _>>();
        let content = match raw.get() {
            "null" => Content::Null,
            list if list.starts_with('[') => Content::List(inside()?.into()),
            object if object.starts_with('{') => Content::Map(
                inside()?.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect(),
            ),
            string if string.starts_with('"') => {
                let broken = |_| {
                    Problem::invalid("syntax", "a text has a broken \\u escape")
                        .with_hint("Write the character itself.")
                        .with_location(Location::at_line(line))
                };
                Content::Scalar {
                    text: serde_json::from_str::<String>(string).map_err(broken)?.into(),
                    is_quoted: true,
                }
            }
            literal => Content::Scalar { text: literal.into(), is_quoted: false },
        };
        Ok(Node { line, content })
    }
}
