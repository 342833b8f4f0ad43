//! YAML as a tree that remembers its lines.

use std::collections::HashMap;

use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle};
use zia_model::{Location, Problem};

use super::{Content, Node};
use crate::files::limits::{MAX_DEPTH, MAX_EXPANDED_BYTES, MAX_ROWS, MAX_VALUES, too_large, too_many_rows};

pub(crate) fn parse(text: &str) -> Result<Node, Problem> {
    // Only a large file is worth reading twice, so that refusing it builds nothing.
    if text.len() > 1 << 20 {
        Tree { keeps_content: false, ..Tree::default() }.read(text)?;
    }
    Tree { keeps_content: true, ..Tree::default() }.read(text)
}

/// What a node comes to once its aliases are expanded.
#[derive(Clone, Copy, Default)]
struct Size {
    values: usize,
    bytes: u64,
    depth: usize,
}

struct Open {
    line: usize,
    anchor: usize,
    is_map: bool,
    count: usize,
    items: Vec<Node>,
    size: Size,
}

#[derive(Default)]
struct Tree {
    keeps_content: bool,
    open: Vec<Open>,
    anchors: HashMap<usize, (Node, Size)>,
    total: Size,
    root: Option<Node>,
}

fn syntax(message: impl std::fmt::Display, line: usize) -> Problem {
    Problem::invalid("syntax", format!("this is not valid YAML: {message}"))
        .with_hint(
            "Check the indentation, and put quotes around text that holds : or #, or starts with @ or *.",
        )
        .with_location(Location::at_line(line))
}

impl Tree {
    fn read(mut self, text: &str) -> Result<Node, Problem> {
        for event in Parser::new_from_str(text) {
            let (event, span) = event.map_err(|error| syntax(error.info(), error.marker().line()))?;
            self.take(event, span.start.line())?;
        }
        Ok(self.root.unwrap_or(Node { line: 1, content: Content::Null }))
    }

    fn take(&mut self, event: Event<'_>, line: usize) -> Result<(), Problem> {
        match event {
            Event::Scalar { value, style, anchor_id, .. } => {
                let is_quoted = !matches!(style, ScalarStyle::Plain { .. });
                let is_null = !self.keeps_content
                    || (!is_quoted && ["", "~", "null", "Null", "NULL"].contains(&&*value));
                let size = Size { values: 1, bytes: value.len() as u64, depth: 0 };
                let content =
                    if is_null { Content::Null } else { Content::Scalar { text: value.into(), is_quoted } };
                self.count(size)?;
                self.add(Node { line, content }, size, anchor_id)
            }
            Event::Alias { anchor_id, .. } => {
                let (node, size) = self
                    .anchors
                    .get(&anchor_id)
                    .cloned()
                    .ok_or_else(|| syntax("an alias refers to what contains it", line))?;
                self.count(size)?;
                self.add(node, size, 0)
            }
            Event::SequenceStart { anchor_id, .. } => self.start(line, anchor_id, Collection::List),
            Event::MappingStart { anchor_id, .. } => self.start(line, anchor_id, Collection::Map),
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let Some(Open { line, anchor, is_map, items, size, .. }) = self.open.pop() else {
                    return Ok(());
                };
                let content =
                    if is_map { Content::Map(merged(&items).into()) } else { Content::List(items.into()) };
                self.add(Node { line, content }, size, anchor)
            }
            _ => Ok(()),
        }
    }

    fn start(&mut self, line: usize, anchor: usize, collection: Collection) -> Result<(), Problem> {
        let is_map = collection == Collection::Map;
        let size = Size { values: 1, bytes: 0, depth: 1 };
        self.count(size)?;
        self.open.push(Open { line, anchor, is_map, count: 0, items: Vec::new(), size });
        Ok(())
    }

    fn count(&mut self, size: Size) -> Result<(), Problem> {
        self.total.values += size.values;
        self.total.bytes += size.bytes;
        if self.open.len() + size.depth > MAX_DEPTH {
            Err(too_large("is nested more than 16 levels deep"))
        } else if self.total.values > MAX_VALUES
            || self.total.bytes > MAX_EXPANDED_BYTES
            || self.anchors.len() > MAX_ROWS
        {
            Err(too_large("has more than 4,000,000 values or 128 MiB of text, once its aliases are expanded"))
        } else {
            Ok(())
        }
    }

    fn add(&mut self, node: Node, size: Size, anchor: usize) -> Result<(), Problem> {
        if anchor != 0 {
            self.anchors.insert(anchor, (node.clone(), size));
        }
        let Some(parent) = self.open.last_mut() else {
            let line = node.line;
            let is_empty = matches!(node.content, Content::Null);
            return if is_empty || self.root.replace(node).is_none() {
                Ok(())
            } else {
                Err(syntax("the file has a second document", line))
            };
        };
        parent.size = Size {
            values: parent.size.values + size.values,
            bytes: parent.size.bytes + size.bytes,
            depth: parent.size.depth.max(size.depth + 1),
        };
        parent.count += 1;
        if self.keeps_content {
            parent.items.push(node);
        }
        if parent.count > MAX_ROWS { Err(too_many_rows()) } else { Ok(()) }
    }
}

/// A mapping's pairs, with those that `<<` brings in after its own, unless it has their keys already.
fn merged(items: &[Node]) -> Vec<(Node, Node)> {
    let mut pairs = Vec::new();
    let mut inherited = Vec::new();
    for pair in items.chunks_exact(2) {
        let is_merge =
            matches!(&pair[0].content, Content::Scalar { text, is_quoted: false } if &**text == "<<");
        let sources = if let Content::List(sources) = &pair[1].content { sources } else { &pair[1..] };
        let maps: Option<Vec<_>> = is_merge
            .then(|| {
                sources
                    .iter()
                    .map(|source| if let Content::Map(map) = &source.content { Some(map) } else { None })
                    .collect()
            })
            .flatten();
        match maps {
            Some(maps) => inherited.extend(maps.into_iter().flat_map(|map| map.iter().cloned())),
            None => pairs.push((pair[0].clone(), pair[1].clone())),
        }
    }
    if !inherited.is_empty() {
        let mut keys: std::collections::HashSet<_> =
            pairs.iter().filter_map(|(key, _)| key.text().ok()).collect();
        pairs.extend(
            inherited
                .into_iter()
                .filter(|(key, _): &(Node, Node)| key.text().ok().is_none_or(|key| keys.insert(key))),
        );
    }
    pairs
}

#[derive(Clone, Copy, PartialEq)]
enum Collection {
    List,
    Map,
}
