//! What one module defines, imports and mentions, apart from its tests.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, ImplItem, Item, ItemMod, Meta, UseTree};

/// The segments of a path, as it is written.
pub type Path = Vec<String>;

#[derive(Default)]
pub struct Contents {
    pub defined: Vec<String>,
    /// Each name that a `use` brings in, with its path.
    pub imports: Vec<(String, Path)>,
    pub globs: Vec<Path>,
    /// Every path, those of `imports` among them.
    pub mentioned: Vec<Path>,
}

/// Also returns the modules that `items` declare, which are not looked into.
pub fn read(items: Vec<Item>) -> (Contents, Vec<ItemMod>) {
    let (mut contents, mut modules) = (Contents::default(), Vec::new());
    for mut item in items {
        let (attributes, name) = header(&item);
        if is_for_tests(attributes) {
            continue;
        }
        contents.defined.extend(name.map(ToString::to_string));
        if let Item::Impl(block) = &mut item {
            block.items.retain(|member| match member {
                ImplItem::Const(member) => !is_for_tests(&member.attrs),
                ImplItem::Fn(member) => !is_for_tests(&member.attrs),
                _ => true,
            });
        }
        match item {
            Item::Mod(module) => modules.push(module),
            item => contents.scan(item.into_token_stream(), false),
        }
    }
    (contents, modules)
}

impl Contents {
    /// Goes by tokens and not by syntax, so that the arguments of macros are read like all else.
    fn scan(&mut self, tokens: TokenStream, is_attribute: bool) {
        let tokens = Vec::from_iter(tokens);
        let mut rest = &tokens[..];
        while let [token, after @ ..] = rest {
            rest = match (token, after) {
                (TokenTree::Ident(word), _) if word == "use" => self.take_use(after),
                (TokenTree::Ident(_), _) => self.take_path(rest),
                (_, [TokenTree::Group(attribute), after @ ..]) if is_mark(token, '#') => {
                    let is_comment = attribute.stream().to_string().starts_with("doc ");
                    self.scan(attribute.stream(), !is_comment);
                    after
                }
                (TokenTree::Group(group), _) => {
                    self.scan(group.stream(), is_attribute);
                    after
                }
                // As in `#[serde(with = "crate::time")]`.
                (TokenTree::Literal(text), _) if is_attribute => {
                    let text = syn::parse2::<syn::LitStr>(text.to_token_stream());
                    if let Ok(path) = text.and_then(|text| text.parse::<syn::Path>()) {
                        self.scan(path.into_token_stream(), false);
                    }
                    after
                }
                _ => after,
            };
        }
    }

    /// Returns the tokens after the path.
    fn take_path<'a>(&mut self, mut rest: &'a [TokenTree]) -> &'a [TokenTree] {
        let mut path = Path::new();
        while let [TokenTree::Ident(name), after @ ..] = rest {
            path.push(name.to_string());
            match after {
                [a, b, after @ ..] if is_mark(a, ':') && is_mark(b, ':') => rest = after,
                _ => {
                    rest = after;
                    break;
                }
            }
        }
        self.mentioned.push(path);
        rest
    }

    /// `rest` follows the word `use`. Returns the tokens after the statement.
    fn take_use<'a>(&mut self, rest: &'a [TokenTree]) -> &'a [TokenTree] {
        let end = rest.iter().position(|token| is_mark(token, ';'));
        let (statement, after) = rest.split_at(end.unwrap_or(rest.len()));
        // A macro writes `$crate`.
        let tree = statement.iter().filter(|token| !is_mark(token, '$'));
        match syn::parse2(tree.cloned().collect()) {
            Ok(tree) => self.import(Path::new(), &tree),
            // `use ::name` is of another crate.
            Err(_) if statement.first().is_some_and(|token| is_mark(token, ':')) => {}
            Err(_) => return rest,
        }
        after
    }

    fn import(&mut self, prefix: Path, tree: &UseTree) {
        let joined = |name: &syn::Ident| match name.to_string() {
            name if name == "self" && !prefix.is_empty() => prefix.clone(),
            name => [prefix.clone(), vec![name]].concat(),
        };
        let (path, alias) = match tree {
            UseTree::Path(step) => return self.import(joined(&step.ident), &step.tree),
            UseTree::Glob(_) => return self.globs.push(prefix),
            UseTree::Group(group) => {
                return (group.items.iter()).for_each(|tree| self.import(prefix.clone(), tree));
            }
            UseTree::Name(leaf) => (joined(&leaf.ident), None),
            UseTree::Rename(leaf) => (joined(&leaf.ident), Some(leaf.rename.to_string())),
        };
        let name = alias.unwrap_or_else(|| path[path.len() - 1].clone());
        self.imports.push((name, path.clone()));
        self.mentioned.push(path);
    }
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(found) if found.as_char() == mark)
}

/// An item's attributes, and the name that it defines unless it is a module.
fn header(item: &Item) -> (&[Attribute], Option<&syn::Ident>) {
    match item {
        Item::Const(item) => (&item.attrs, Some(&item.ident)),
        Item::Enum(item) => (&item.attrs, Some(&item.ident)),
        Item::Fn(item) => (&item.attrs, Some(&item.sig.ident)),
        Item::Impl(item) => (&item.attrs, None),
        Item::Macro(item) => (&item.attrs, item.ident.as_ref()),
        Item::Mod(item) => (&item.attrs, None),
        Item::Static(item) => (&item.attrs, Some(&item.ident)),
        Item::Struct(item) => (&item.attrs, Some(&item.ident)),
        Item::Trait(item) => (&item.attrs, Some(&item.ident)),
        Item::Type(item) => (&item.attrs, Some(&item.ident)),
        Item::Union(item) => (&item.attrs, Some(&item.ident)),
        Item::Use(item) => (&item.attrs, None),
        _ => (&[], None),
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        attribute.path().is_ident("cfg") && attribute.parse_args().is_ok_and(needs_test)
    })
}

fn needs_test(condition: Meta) -> bool {
    type Conditions = syn::punctuated::Punctuated<Meta, syn::Token![,]>;
    match condition {
        Meta::Path(name) => name.is_ident("test"),
        Meta::List(list) if list.path.is_ident("all") => list
            .parse_args_with(Conditions::parse_terminated)
            .is_ok_and(|all| all.into_iter().any(needs_test)),
        _ => false,
    }
}
