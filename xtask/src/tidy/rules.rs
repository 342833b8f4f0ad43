//! The rules, and the syntax that breaks each. They know names, and no types.

use proc_macro2::Span;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprLit, Lit, Member, Meta, Pat, Token};

use super::source::{MacroInput, Source, is_constant, last_name, string_of};

/// Callees to which `true` is plainly a value, and not a choice of behaviour.
const TAKE_A_VALUE: [&str; 10] =
    ["insert", "map_or", "put", "query_flag", "replace", "set", "store", "swap", "with_query", "write"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rule {
    FilterAsIf,
    TupleBinding,
    OrderedBooleans,
    BareBoolean,
    FoldAsLoop,
    ExtendAsIf,
    DocHidden,
    BranchOnId,
}

impl Rule {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::FilterAsIf => "filter-as-if",
            Self::TupleBinding => "tuple-binding",
            Self::OrderedBooleans => "ordered-booleans",
            Self::BareBoolean => "bare-boolean",
            Self::FoldAsLoop => "fold-as-loop",
            Self::ExtendAsIf => "extend-as-if",
            Self::DocHidden => "doc-hidden",
            Self::BranchOnId => "branch-on-id",
        }
    }

    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::FilterAsIf => "write an `if`, since this filter ignores its item",
            Self::TupleBinding => "write one binding or assignment a line",
            Self::OrderedBooleans => "write the condition with `&&`, `||` and `!`, and name it",
            Self::BareBoolean => "pass an enum that names the choice, or write two functions",
            Self::FoldAsLoop => "write a `for` loop",
            Self::ExtendAsIf => "write an `if` around a `push` or an `insert`",
            Self::DocHidden => "document it, make it private, or move it to `mod internal` of lib.rs",
            Self::BranchOnId => "return a type that tells the cases apart, and match on that",
        }
    }
}

/// The line and the rule of each hit, from the top of the file.
pub(super) fn hits(source: &Source) -> Vec<(usize, Rule)> {
    let mut finder = Finder { hits: Vec::new() };
    for attribute in &source.syntax.attrs {
        finder.visit_attribute(attribute);
    }
    let is_crate_root = source.path.ends_with("src/lib.rs");
    for item in &source.syntax.items {
        match item {
            // The module itself may be hidden. What is inside it is held to every rule.
            syn::Item::Mod(module) if is_crate_root && module.ident == "internal" => {
                for inner in module.content.iter().flat_map(|(_, items)| items) {
                    finder.visit_item(inner);
                }
            }
            syn::Item::Use(export)
                if is_crate_root
                    && matches!(&export.tree, syn::UseTree::Path(path) if path.ident == "internal") => {}
            _ => finder.visit_item(item),
        }
    }
    finder.hits.sort();
    finder.hits
}

struct Finder {
    hits: Vec<(usize, Rule)>,
}

impl Finder {
    fn report(&mut self, rule: Rule, place: Span) {
        self.hits.push((place.start().line, rule));
    }

    fn check_arguments(&mut self, callee: &str, arguments: &Punctuated<Expr, Token![,]>) {
        if arguments.len() < 2 || TAKE_A_VALUE.contains(&callee) {
            return;
        }
        let is_boolean = |argument: &&Expr| matches!(argument, Expr::Lit(ExprLit { lit: Lit::Bool(_), .. }));
        if let Some(boolean) = arguments.iter().find(is_boolean) {
            self.report(Rule::BareBoolean, boolean.span());
        }
    }
}

impl Visit<'_> for Finder {
    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        let method = call.method.to_string();
        let place = call.method.span();
        match (method.as_str(), call.args.first()) {
            ("filter", Some(test)) if ignores_its_item(test) => self.report(Rule::FilterAsIf, place),
            ("for_each", _) => self.report(Rule::FoldAsLoop, place),
            ("fold", _) if is_call_of(&call.receiver, &["iter", "iter_mut", "into_iter"]) => {
                self.report(Rule::FoldAsLoop, place);
            }
            ("extend", Some(items)) if is_call_of(items, &["then", "then_some"]) => {
                self.report(Rule::ExtendAsIf, place);
            }
            _ => {}
        }
        self.check_arguments(&method, &call.args);
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        self.check_arguments(&name_of(&call.func), &call.args);
        visit::visit_expr_call(self, call);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        // With an `else` it tests several values at once, which has no plainer form.
        if let Some(init) = &local.init
            && init.diverge.is_none()
            && is_tuple_pattern(&local.pat)
            && matches!(*init.expr, Expr::Tuple(_))
        {
            self.report(Rule::TupleBinding, local.let_token.span);
        }
        visit::visit_local(self, local);
    }

    fn visit_expr_assign(&mut self, assignment: &syn::ExprAssign) {
        if let (Expr::Tuple(_), Expr::Tuple(_)) = (&*assignment.left, &*assignment.right) {
            self.report(Rule::TupleBinding, assignment.left.span());
        }
        visit::visit_expr_assign(self, assignment);
    }

    fn visit_expr_binary(&mut self, binary: &syn::ExprBinary) {
        let operands = [&*binary.left, &*binary.right];
        match binary.op {
            BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)
                if operands.into_iter().any(is_named_as_boolean) =>
            {
                self.report(Rule::OrderedBooleans, binary.op.span());
            }
            BinOp::Eq(_) | BinOp::Ne(_)
                if operands.into_iter().any(is_id) && operands.into_iter().any(is_fixed_text) =>
            {
                self.report(Rule::BranchOnId, binary.op.span());
            }
            _ => {}
        }
        visit::visit_expr_binary(self, binary);
    }

    fn visit_expr_match(&mut self, choice: &syn::ExprMatch) {
        if is_id(&choice.expr) && choice.arms.iter().any(|arm| is_fixed_text_pattern(&arm.pat)) {
            self.report(Rule::BranchOnId, choice.match_token.span);
        }
        visit::visit_expr_match(self, choice);
    }

    fn visit_expr_let(&mut self, test: &syn::ExprLet) {
        if is_id(&test.expr) && is_fixed_text_pattern(&test.pat) {
            self.report(Rule::BranchOnId, test.let_token.span);
        }
        visit::visit_expr_let(self, test);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let input = MacroInput::of(call);
        if let [value, pattern, ..] = &input.expressions[..]
            && last_name(&call.path) == "matches"
            && is_id(value)
            && is_fixed_text(pattern)
        {
            self.report(Rule::BranchOnId, call.path.span());
        }
        input.visit(self);
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        let Meta::List(list) = &attribute.meta else { return };
        let words = list.tokens.to_string().replace(' ', "");
        let hides = match last_name(&list.path).as_str() {
            "doc" => words.split(',').any(|word| word == "hidden"),
            "cfg_attr" => words.contains("doc(hidden)"),
            _ => false,
        };
        if hides {
            self.report(Rule::DocHidden, attribute.pound_token.span);
        }
    }
}

/// Without the parentheses, `&`, `*` and `!` around it.
fn bare(expression: &Expr) -> &Expr {
    match expression {
        Expr::Paren(outer) => bare(&outer.expr),
        Expr::Reference(outer) => bare(&outer.expr),
        Expr::Unary(outer) => bare(&outer.expr),
        _ => expression,
    }
}

/// The name of the variable, field, function or method that gives the value. Anything else has an empty one.
fn name_of(expression: &Expr) -> String {
    match bare(expression) {
        Expr::Path(path) => last_name(&path.path),
        Expr::Field(syn::ExprField { member: Member::Named(field), .. }) => field.to_string(),
        Expr::Call(call) => name_of(&call.func),
        Expr::MethodCall(call) => call.method.to_string(),
        _ => String::new(),
    }
}

fn is_call_of(expression: &Expr, methods: &[&str]) -> bool {
    matches!(bare(expression), Expr::MethodCall(call) if methods.iter().any(|method| call.method == method))
}

fn ignores_its_item(test: &Expr) -> bool {
    matches!(test, Expr::Closure(closure) if matches!(closure.inputs.first(), Some(Pat::Wild(_))))
}

fn is_tuple_pattern(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => is_tuple_pattern(&typed.pat),
        _ => matches!(pattern, Pat::Tuple(_)),
    }
}

fn is_named_as_boolean(expression: &Expr) -> bool {
    let name = name_of(expression);
    name.starts_with("is_") || name.starts_with("has_")
}

fn is_id(expression: &Expr) -> bool {
    is_call_of(expression, &["id"])
}

/// A string literal or a constant. In `matches!`, several may be joined by `|`.
fn is_fixed_text(expression: &Expr) -> bool {
    match bare(expression) {
        Expr::Path(path) => is_constant(&last_name(&path.path)),
        Expr::Binary(either) if matches!(either.op, BinOp::BitOr(_)) => is_fixed_text(&either.right),
        other => string_of(other).is_some(),
    }
}

fn is_fixed_text_pattern(pattern: &Pat) -> bool {
    match pattern {
        Pat::Lit(literal) => matches!(literal.lit, Lit::Str(_)),
        Pat::Ident(binding) => is_constant(&binding.ident.to_string()),
        Pat::Path(path) => is_constant(&last_name(&path.path)),
        Pat::Or(either) => either.cases.iter().any(is_fixed_text_pattern),
        Pat::Guard(guarded) => is_fixed_text_pattern(&guarded.pat),
        _ => false,
    }
}
