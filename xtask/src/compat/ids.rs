//! The ids that programs match on: of problems, of the causes of an incomplete list, and of review checks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, bail};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Type};
use zia_model::review::Checks;

use super::Promises;
use crate::tidy::source::{self, MacroInput, Source, is_constant, last_name, string_of};

pub(super) fn list() -> Result<Promises> {
    let mut promises = Promises::new();
    for (id, kinds) in in_crates()? {
        for kind in kinds {
            // An id is promised, and how grave its problem is may change.
            let owner = if kind == Kind::Gap { "gap" } else { "problem" };
            promises.insert(format!("{owner} {id}"));
        }
    }
    promises.extend(Checks::standard().ids().map(|id| format!("check {id}")));
    Ok(promises)
}

/// Where an id is given: to one of `Problem`'s constructors, or by `Gap::id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Invalid,
    Forbidden,
    Warning,
    Unfinished,
    Gap,
}

/// Each id, with every way in which it is given.
pub(crate) type Ids = BTreeMap<String, BTreeSet<Kind>>;

/// The ids of problems and gaps in the sources of all crates. They are read from there because
/// no run meets them all.
pub(crate) fn in_crates() -> Result<Ids> {
    collect(&source::read(&source::in_each_crate("src")?)?)
}

fn collect(sources: &[Source]) -> Result<Ids> {
    let files: Vec<_> = sources.iter().map(Scan::of).collect();
    let mut ids = Ids::new();
    for file in &files {
        for mention in &file.mentions {
            let id = match &mention.id {
                Written::Literal(id) => id,
                Written::Constant(name) => match values_of(name, file, &files)[..] {
                    [id] => id,
                    _ => bail!(
                        "{}:{}: cannot tell the id: {name} must name one constant, which is a string literal",
                        file.path.display(),
                        mention.line
                    ),
                },
            };
            ids.entry(id.clone()).or_default().insert(mention.kind);
        }
    }
    Ok(ids)
}

/// Imports are not followed, so a constant is looked for in its own file and then in all.
fn values_of<'a>(name: &str, own: &'a Scan<'_>, all: &'a [Scan<'_>]) -> Vec<&'a String> {
    let values: BTreeSet<_> = match own.constants.get(name) {
        Some(values) => values.iter().collect(),
        None => all.iter().filter_map(|file| file.constants.get(name)).flatten().collect(),
    };
    values.into_iter().collect()
}

enum Written {
    Literal(String),
    Constant(String),
}

struct Mention {
    id: Written,
    kind: Kind,
    line: usize,
}

/// What one file says about ids.
struct Scan<'a> {
    path: &'a Path,
    constants: BTreeMap<String, Vec<String>>,
    mentions: Vec<Mention>,
    /// What `Self` means at the place that is being read.
    own_type: String,
    /// Set while reading an expression that gives an id, which may choose among several.
    giving: Option<Kind>,
}

impl<'a> Scan<'a> {
    fn of(source: &'a Source) -> Self {
        let mut scan = Self {
            path: &source.path,
            constants: BTreeMap::new(),
            mentions: Vec::new(),
            own_type: String::new(),
            giving: None,
        };
        scan.visit_file(&source.syntax);
        scan
    }

    fn constructor(&self, callee: &Expr) -> Option<Kind> {
        let Expr::Path(callee) = callee else { return None };
        let owner = &callee.path.segments.iter().nth_back(1)?.ident;
        let is_of_problem = owner == "Problem" || (owner == "Self" && self.own_type == "Problem");
        match last_name(&callee.path).as_str() {
            _ if !is_of_problem => None,
            "invalid" => Some(Kind::Invalid),
            "forbidden" => Some(Kind::Forbidden),
            "warning" => Some(Kind::Warning),
            "unfinished" => Some(Kind::Unfinished),
            _ => None,
        }
    }

    fn add_constant(&mut self, name: &syn::Ident, value: &Expr) {
        if let Some(value) = string_of(value) {
            self.constants.entry(name.to_string()).or_default().push(value);
        }
    }
}

impl Visit<'_> for Scan<'_> {
    fn visit_expr(&mut self, expression: &Expr) {
        let id = match expression {
            Expr::Path(path) if is_constant(&last_name(&path.path)) => {
                Some(Written::Constant(last_name(&path.path)))
            }
            _ => string_of(expression).map(Written::Literal),
        };
        if let (Some(id), Some(kind)) = (id, self.giving) {
            self.mentions.push(Mention { id, kind, line: expression.span().start().line });
        }
        visit::visit_expr(self, expression);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let (Some(kind), Some(id)) = (self.constructor(&call.func), call.args.first()) {
            self.giving = Some(kind);
            self.visit_expr(id);
            self.giving = None;
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        let own_type = match &*block.self_ty {
            Type::Path(path) => last_name(&path.path),
            _ => String::new(),
        };
        let outer = std::mem::replace(&mut self.own_type, own_type);
        visit::visit_item_impl(self, block);
        self.own_type = outer;
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        if self.own_type == "Gap" && function.sig.ident == "id" {
            self.giving = Some(Kind::Gap);
        }
        self.visit_block(&function.block);
        self.giving = None;
    }

    fn visit_item_const(&mut self, constant: &syn::ItemConst) {
        self.add_constant(&constant.ident, &constant.expr);
        visit::visit_item_const(self, constant);
    }

    fn visit_impl_item_const(&mut self, constant: &syn::ImplItemConst) {
        self.add_constant(&constant.ident, &constant.expr);
        visit::visit_impl_item_const(self, constant);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        MacroInput::of(call).visit(self);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ids_in(files: &[&str]) -> Result<Vec<String>> {
        let sources: Vec<_> =
            files.iter().map(|text| Source::parse(Path::new("a.rs"), text).unwrap()).collect();
        Ok(collect(&sources)?.iter().map(|(id, kinds)| format!("{id} {kinds:?}")).collect())
    }

    #[test]
    fn only_the_first_argument_of_a_constructor_is_an_id() {
        let file = r#"
            fn f() {
                Problem::invalid(
                    "a",
                    "message",
                );
                vec![zia_model::Problem::warning("a", "message").with_hint("hint")];
                Problem::forbidden(if is_own { "b" } else { "c" }, "message");
                Problem::warning(gap.id(), "message");
            }
            impl Problem { fn f() { Self::unfinished("d", "message") } }
            impl Line { fn f() { Self::warning("text") } }
            #[cfg(test)]
            mod tests { fn f() { Problem::invalid("test", "message") } }
        "#;
        assert_eq!(
            ids_in(&[file]).unwrap(),
            ["a {Invalid, Warning}", "b {Forbidden}", "c {Forbidden}", "d {Unfinished}"]
        );
    }

    #[test]
    fn a_constant_is_found_in_its_own_file_or_else_in_another() {
        let user = r#"fn f() { Problem::invalid(ids::ID, "message") }"#;
        let first = r#"const ID: &str = "a";"#;
        let second = r#"impl Rule { const ID: &str = "b"; }"#;
        assert_eq!(ids_in(&[user, first]).unwrap(), ["a {Invalid}"]);
        assert_eq!(ids_in(&[&format!("{user}{second}"), first]).unwrap(), ["b {Invalid}"]);
        assert!(ids_in(&[user, first, second]).is_err());
        assert!(ids_in(&[user]).is_err());
    }

    #[test]
    fn gaps_name_their_own_ids() {
        let file = r#"
            impl Gap {
                /// A stable name.
                fn id(self) -> &'static str { match self { Self::Rank(_) => "rank", Self::Scope => "scope" } }
                fn remedy(self) -> &'static str { "Ask." }
            }
        "#;
        assert_eq!(ids_in(&[file]).unwrap(), ["rank {Gap}", "scope {Gap}"]);
    }
}
