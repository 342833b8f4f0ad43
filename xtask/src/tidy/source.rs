//! The workspace's Rust files as syntax trees, in which line breaks and comments do not matter.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use proc_macro2::{TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::visit::Visit;
use syn::{Attribute, Expr, ExprLit, Item, Lit, Token};

use crate::shell;

/// A file without its tests.
pub(crate) struct Source {
    /// From the workspace's root.
    pub(crate) path: PathBuf,
    pub(crate) syntax: syn::File,
}

impl Source {
    pub(crate) fn parse(path: &Path, text: &str) -> Result<Self> {
        let mut syntax = syn::parse_file(text)
            .map_err(|error| anyhow!("{}:{}: {error}", path.display(), error.span().start().line))?;
        syntax.items.retain(|item| !is_test(item));
        Ok(Self { path: path.to_owned(), syntax })
    }
}

fn is_test(item: &Item) -> bool {
    let attributes = match item {
        Item::Mod(module) => &module.attrs,
        Item::Fn(function) => &function.attrs,
        _ => return false,
    };
    attributes.iter().any(|attribute| match last_name(attribute.path()).as_str() {
        "cfg" => attribute.parse_args::<syn::Ident>().is_ok_and(|condition| condition == "test"),
        name => name == "test",
    })
}

/// The folder of this name, in every crate that has one.
pub(crate) fn in_each_crate(name: &str) -> Result<Vec<PathBuf>> {
    let crates = entries_of(&shell::root().join("crates"))?;
    Ok(crates.iter().map(|folder| folder.join(name)).filter(|folder| folder.is_dir()).collect())
}

/// The Rust files among `paths` and under them, except for modules named `tests`.
pub(crate) fn read(paths: &[PathBuf]) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for path in paths.iter().filter(|path| path.file_stem().is_none_or(|stem| stem != "tests")) {
        if path.is_dir() {
            sources.extend(read(&entries_of(path)?)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text =
                std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
            sources.push(Source::parse(path.strip_prefix(shell::root())?, &text)?);
        }
    }
    Ok(sources)
}

fn entries_of(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))? {
        paths.push(entry?.path());
    }
    paths.sort();
    Ok(paths)
}

/// What can be recognised in a macro's input. syn leaves that as tokens, and much code is inside
/// `format!`, `vec!` and `json!`.
#[derive(Default)]
pub(crate) struct MacroInput {
    attributes: Vec<Attribute>,
    pub(crate) expressions: Vec<Expr>,
}

impl MacroInput {
    pub(crate) fn of(call: &syn::Macro) -> Self {
        let mut input = Self::default();
        input.add(call.tokens.clone());
        input
    }

    pub(crate) fn visit<'ast>(&'ast self, visitor: &mut impl Visit<'ast>) {
        for attribute in &self.attributes {
            visitor.visit_attribute(attribute);
        }
        for expression in &self.expressions {
            visitor.visit_expr(expression);
        }
    }

    fn add(&mut self, tokens: TokenStream) {
        let scan = |input: ParseStream<'_>| {
            while !input.is_empty() {
                self.take_next(input)?;
            }
            Ok(())
        };
        // A macro may have any grammar, so tokens that are not Rust are no error.
        let _ = scan.parse2(tokens);
    }

    fn take_next(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        let ahead = input.fork();
        if input.peek(Token![#]) {
            if let Ok(attributes) = Attribute::parse_outer(&ahead) {
                self.attributes.extend(attributes);
                input.advance_to(&ahead);
                return Ok(());
            }
        } else if let Ok(expression) = ahead.parse() {
            self.expressions.push(expression);
            input.advance_to(&ahead);
            return Ok(());
        }
        if let TokenTree::Group(group) = input.parse()? {
            self.add(group.stream());
        }
        Ok(())
    }
}

/// `c`, of `a::b::c`.
pub(crate) fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

/// Whether it is written as constants are: `LIKE_THIS`.
pub(crate) fn is_constant(name: &str) -> bool {
    name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}

/// The value of a string literal.
pub(crate) fn string_of(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    }
}
