//! Reading a tree into a type, as leniently as a roster is read.
//!
//! Keys match in any case and spacing, a blank is as good as absent, and one value will do for a
//! list. No message quotes a value, since a file of settings may hold secrets.

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};
use zia_model::internal::closest;
use zia_model::{Problem, text};

use super::{Content, Node};
use crate::files::table::header_key;
use crate::files::{dates, excerpt};

/// The keys whose values are dates.
const DATE_KEYS: [&str; 1] = ["until"];

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Misfit(pub(super) Problem);

impl de::Error for Misfit {
    fn custom<T: std::fmt::Display>(message: T) -> Self {
        Self(Problem::invalid("value", message.to_string()))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        let hint = match closest(key, known.iter().copied()) {
            Some(near) => format!("Did you mean {near}?"),
            None => format!("The keys here are {}.", known.join(", ")),
        };
        Self(Problem::invalid("unknown-key", format!("unknown key \"{}\"", excerpt(key))).with_hint(hint))
    }

    fn missing_field(key: &'static str) -> Self {
        Self(
            Problem::invalid("required", format!("{key} is required"))
                .with_hint(format!("Add {key} to this entry.")),
        )
    }

    fn duplicate_field(key: &'static str) -> Self {
        Self(
            Problem::invalid("duplicate", format!("the key {key} is given twice"))
                .with_hint("Keep one of them."),
        )
    }
}

/// A value, and the key that it stands under.
pub(super) struct Keyed {
    pub(super) key: String,
    pub(super) node: Node,
}

impl Keyed {
    fn expected(&self, what: &str) -> Misfit {
        let problem = Problem::invalid("value", format!("{} should be {what}", excerpt(&self.key)));
        Misfit(problem.with_hint("Check its value and its indentation.").with_location(self.node.location()))
    }

    fn scalar(&self) -> Result<&str, Misfit> {
        match &self.node.content {
            Content::Scalar { text, .. } => Ok(text),
            _ => Err(self.expected("a single value")),
        }
    }

    fn whole_number<T: TryFrom<u64>>(&self) -> Result<T, Misfit> {
        let number = text::tidy(self.scalar()?)
            .trim_end_matches(".0")
            .parse::<u64>()
            .map_err(|_| self.expected("a whole number"))?;
        T::try_from(number).map_err(|_| self.expected("a smaller number"))
    }

    /// Errors that have no place yet get this value's.
    fn placed<T>(&self, result: Result<T, Misfit>) -> Result<T, Misfit> {
        result.map_err(|Misfit(problem)| match problem.location() {
            Some(_) => Misfit(problem),
            None => Misfit(problem.with_location(self.node.location())),
        })
    }

    /// Its keys and values. `known` are a struct's keys; a map has none.
    fn visit_pairs<'de, V: Visitor<'de>>(&self, known: &[&str], visitor: V) -> Result<V::Value, Misfit> {
        let fields = match self.node.content {
            Content::Null => Vec::new(),
            Content::Map(_) => self.node.fields().map_err(Misfit)?,
            _ => return Err(self.expected("keys with values")),
        };
        let mut pairs = Vec::new();
        for (written, node, location) in fields {
            let own = known.iter().find(|key| header_key(key) == header_key(&written));
            if own.is_some() && matches!(node.content, Content::Null) {
                continue;
            }
            let key = own.map_or(written, |key| (*key).to_owned());
            let name = Node {
                line: location.line(),
                content: Content::Scalar { text: key.as_str().into(), is_quoted: true },
            };
            pairs.push((Self { key: "a key".to_owned(), node: name }, Self { key, node: node.clone() }));
        }
        self.placed(visitor.visit_map(MapDeserializer::new(pairs.into_iter())))
    }
}

impl IntoDeserializer<'_, Misfit> for Keyed {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Keyed {
    type Error = Misfit;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.node
            .to_json()
            .map_err(Misfit)?
            .deserialize_any(visitor)
            .map_err(|_| self.expected("of another form"))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        if matches!(self.node.content, Content::Null) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let text = self.scalar()?;
        if !DATE_KEYS.contains(&self.key.as_str()) {
            return self.placed(visitor.visit_str(text));
        }
        let day = dates::parse(&text::tidy(text)).map_err(|why| Misfit(dates::problem(&self.key, text, why)));
        visitor.visit_string(self.placed(day)?.to_string())
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.deserialize_str(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.deserialize_str(visitor)
    }

    fn deserialize_u16<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_u16(self.whole_number()?)
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_u64(self.whole_number()?)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let items = self.node.listed().map_err(Misfit)?;
        let keyed = items.into_iter().map(|node| Self { key: format!("each of {}", self.key), node });
        visitor.visit_seq(SeqDeserializer::new(keyed))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.visit_pairs(&[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        self.visit_pairs(keys, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u32 f32 f64 char bytes byte_buf unit unit_struct newtype_struct tuple tuple_struct enum
    }
}
