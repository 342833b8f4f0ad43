//! A list of records, in the shapes that PowerShell and pandas give one.

use std::collections::HashMap;

use super::{Content, Node};

impl Node {
    /// The value under `key`, in any case.
    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        let is_key = |name: &Self| name.text().is_ok_and(|name| name.eq_ignore_ascii_case(key));
        self.pairs().iter().find(|(name, _)| is_key(name)).map(|(_, value)| value)
    }

    fn pairs(&self) -> &[(Self, Self)] {
        if let Content::Map(pairs) = &self.content { pairs } else { &[] }
    }

    fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    /// The records, if this is one or several of them. `is_identity` knows the key that each must have.
    pub(crate) fn records(&self, is_identity: impl Fn(&str) -> bool) -> Option<Vec<Self>> {
        let identity_of = |node: &Self| {
            let found = node.pairs().iter().find(|(key, _)| key.text().is_ok_and(|key| is_identity(&key)));
            found.map(|(_, value)| value.clone())
        };
        if let Content::List(items) = &self.unwrapped().content {
            return Some(items.to_vec());
        }
        if let (Some(columns), Some(rows)) = (self.get("columns"), self.get("data")) {
            return from_rows(columns.items().ok()?, rows.items().ok()?);
        }
        if let (Some(_), Some(rows)) = (self.get("schema"), self.get("data")) {
            return Some(rows.items().ok()?.iter().map(without_index).collect());
        }
        let is_numbered = |(key, row): &(Self, Self)| {
            key.text().is_ok_and(|key| key.parse::<u32>().is_ok()) && row.is_map()
        };
        match identity_of(self) {
            Some(column) if column.is_map() => from_columns(self.pairs()),
            Some(_) => Some(vec![self.clone()]),
            None if !self.pairs().is_empty() && self.pairs().iter().all(is_numbered) => {
                Some(self.pairs().iter().map(|(_, row)| row.clone()).collect())
            }
            None => None,
        }
    }

    /// Windows PowerShell writes some lists as `{"value": [...], "Count": 2}`.
    pub(crate) fn unwrapped(&self) -> &Self {
        match (self.pairs().len(), self.get("value"), self.get("count")) {
            (2, Some(list), Some(_)) => list,
            _ => self,
        }
    }
}

fn record(line: usize, pairs: Vec<(Node, Node)>) -> Node {
    Node { line, content: Content::Map(pairs.into()) }
}

fn without_index(row: &Node) -> Node {
    let kept = row.pairs().iter().filter(|(key, _)| !key.text().is_ok_and(|key| key == "index"));
    record(row.line, kept.cloned().collect())
}

fn from_rows(columns: &[Node], rows: &[Node]) -> Option<Vec<Node>> {
    let of_row = |row: &Node| {
        let values = row.items().ok().filter(|values| values.len() == columns.len())?;
        Some(record(row.line, columns.iter().cloned().zip(values.iter().cloned()).collect()))
    };
    rows.iter().map(of_row).collect()
}

/// From `{"login": {"0": ..., "1": ...}, "role": {...}}`.
fn from_columns(columns: &[(Node, Node)]) -> Option<Vec<Node>> {
    let mut rows = Vec::<(usize, Vec<_>)>::new();
    let mut positions = HashMap::new();
    for (key, column) in columns {
        for (index, value, _) in column.fields().ok()? {
            let at = *positions.entry(index).or_insert(rows.len());
            if at == rows.len() {
                rows.push((value.line, Vec::new()));
            }
            rows[at].1.push((Node { line: value.line, ..key.clone() }, value.clone()));
        }
    }
    Some(rows.into_iter().map(|(line, pairs)| record(line, pairs)).collect())
}
