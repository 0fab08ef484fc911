//! The lines that describe one item: its signature, fields, variants, methods and traits.

use syn::punctuated::Punctuated;
use syn::{
    Attribute, Fields, ImplItem, Item, ItemEnum, ItemImpl, ItemStruct, ItemTrait, Signature, Token,
    TraitItem,
};

use super::signature::Speller;
use super::source::{ItemId, has_attribute, is_exhaustive, is_for_tests, is_public};

/// Goes before the list of all that an implementation of a trait must write.
pub const REQUIRES: &str = " requires only: ";

pub struct Line {
    /// The path of the item or member.
    pub subject: String,
    pub claim: String,
    pub mentions: Vec<ItemId>,
}

/// Gathers lines. Each is spelt by a copy of `scope`, so that it has its own parameters.
pub struct Lines<'a> {
    pub scope: Speller<'a>,
    pub found: Vec<Line>,
}

impl<'a> Lines<'a> {
    fn add(&mut self, subject: &str, claim: impl FnOnce(&mut Speller<'a>) -> String) {
        let mut speller = self.scope.clone();
        self.found.push(Line {
            subject: subject.to_owned(),
            claim: claim(&mut speller),
            mentions: speller.mentions,
        });
    }

    pub fn of_value(&mut self, path: &str, item: &Item) {
        match item {
            Item::Fn(it) => self.of_function(path, &it.sig),
            Item::Const(it) => self.add(path, |s| format!(": const {}", s.of_type(&it.ty))),
            Item::Static(it) => self.add(path, |s| format!(": static {}", s.of_type(&it.ty))),
            // A `type` alias does not bring this along, as a `use` does.
            _ => self.add(path, |_| " is a constructor".into()),
        }
    }

    pub fn of_type(&mut self, path: &str, item: &Item) {
        match item {
            Item::Struct(it) => self.of_struct(path, it),
            Item::Enum(it) => self.of_enum(path, it),
            Item::Trait(it) => self.of_trait(path, it),
            Item::Type(it) => {
                let generics = self.scope.generics('T', &it.generics);
                self.add(path, |s| {
                    format!(": type{generics} = {}", s.of_type(&it.ty))
                });
            }
            _ => {}
        }
    }

    fn of_function(&mut self, path: &str, signature: &Signature) {
        self.add(path, |s| format!(": {}", s.function(signature)));
        if signature.constness.is_some() {
            self.add(path, |_| " is const".into());
        }
    }

    fn of_struct(&mut self, path: &str, it: &ItemStruct) {
        let generics = self.scope.generics('T', &it.generics);
        self.add(path, |_| format!(": struct{generics}"));
        if is_exhaustive(it) {
            self.add(path, |_| " is exhaustive".into());
        }
        for (index, field) in it.fields.iter().enumerate() {
            if is_public(&field.vis) {
                let name = (field.ident.as_ref()).map_or(index.to_string(), ToString::to_string);
                self.add(&format!("{path}.{name}"), |s| {
                    format!(": {}", s.of_type(&field.ty))
                });
            }
        }
        self.of_derives(path, &it.attrs);
        self.of_conversions(path, &it.fields);
    }

    fn of_enum(&mut self, path: &str, it: &ItemEnum) {
        let generics = self.scope.generics('T', &it.generics);
        self.add(path, |_| format!(": enum{generics}"));
        if !has_attribute(&it.attrs, "non_exhaustive") {
            self.add(path, |_| " is exhaustive".into());
        }
        for variant in &it.variants {
            let subject = format!("{path}::{}", variant.ident);
            let types = variant.fields.iter().map(|field| &field.ty);
            self.add(&subject, |s| match variant.fields {
                Fields::Unit => ": variant".into(),
                Fields::Unnamed(_) => format!(": variant({})", s.list(types)),
                Fields::Named(_) => ": variant with fields".into(),
            });
            for field in &variant.fields {
                if let Some(name) = &field.ident {
                    let subject = format!("{subject}.{name}");
                    self.add(&subject, |s| format!(": {}", s.of_type(&field.ty)));
                }
            }
            self.of_conversions(path, &variant.fields);
        }
        self.of_derives(path, &it.attrs);
    }

    fn of_derives(&mut self, path: &str, attributes: &[Attribute]) {
        let derives = attributes.iter().filter(|it| it.path().is_ident("derive"));
        let parser = Punctuated::<syn::Path, Token![,]>::parse_terminated;
        for derive in derives.flat_map(|it| it.parse_args_with(parser).unwrap()) {
            let name = derive.segments.last().unwrap().ident.to_string();
            self.add(path, |_| format!(" implements {name}"));
            // thiserror derives both.
            if name == "Error" {
                self.add(path, |_| " implements Display".into());
            }
        }
    }

    /// Those that thiserror derives.
    fn of_conversions(&mut self, path: &str, fields: &Fields) {
        for field in fields.iter().filter(|it| has_attribute(&it.attrs, "from")) {
            self.add(path, |s| {
                format!(" implements From<{}>", s.of_type(&field.ty))
            });
        }
    }

    fn of_trait(&mut self, path: &str, it: &ItemTrait) {
        let generics = self.scope.generics('T', &it.generics);
        self.add(path, |s| {
            format!(": trait{generics} [{}]", s.bounds(&it.supertraits))
        });
        let mut required = Vec::new();
        for member in &it.items {
            let (name, is_provided) = match member {
                TraitItem::Fn(it) => (&it.sig.ident, it.default.is_some()),
                TraitItem::Const(it) => (&it.ident, it.default.is_some()),
                TraitItem::Type(it) => (&it.ident, it.default.is_some()),
                _ => continue,
            };
            let subject = format!("{path}::{name}");
            self.add(&subject, |s| match member {
                TraitItem::Fn(it) => format!(": {}", s.function(&it.sig)),
                TraitItem::Const(it) => format!(": const {}", s.of_type(&it.ty)),
                TraitItem::Type(it) => format!(": type [{}]", s.bounds(&it.bounds)),
                _ => unreachable!("it has a name"),
            });
            match is_provided {
                true => self.add(&subject, |_| " is provided".into()),
                false => required.push(name.to_string()),
            }
        }
        required.sort();
        self.add(path, |_| format!("{REQUIRES}[{}]", required.join(" ")));
    }

    pub fn of_inherent_impl(&mut self, path: &str, block: &'a ItemImpl) {
        self.scope.generics('T', &block.generics);
        self.scope.self_type = Some(&block.self_ty);
        for member in &block.items {
            match member {
                ImplItem::Fn(it) if is_public(&it.vis) && !is_for_tests(&it.attrs) => {
                    self.of_function(&format!("{path}::{}", it.sig.ident), &it.sig);
                }
                ImplItem::Const(it) if is_public(&it.vis) && !is_for_tests(&it.attrs) => {
                    let subject = format!("{path}::{}", it.ident);
                    self.add(&subject, |s| format!(": const {}", s.of_type(&it.ty)));
                }
                _ => {}
            }
        }
    }

    pub fn of_trait_impl(&mut self, name: &syn::Path, block: &'a ItemImpl) {
        self.scope.generics('T', &block.generics);
        let self_type = self.scope.of_type(&block.self_ty);
        // A derive has no arguments, and the two must read the same.
        let subject = match &*block.self_ty {
            syn::Type::Path(_) if !block.generics.params.is_empty() => {
                self_type.split('<').next().unwrap()
            }
            _ => &self_type,
        };
        self.scope.self_type = Some(&block.self_ty);
        self.add(subject, |s| {
            let mut claim = format!(" implements {}", s.of_trait(name));
            if claim.starts_with(" implements Deserialize<") {
                claim.truncate(" implements Deserialize".len());
            }
            for member in &block.items {
                if let ImplItem::Type(it) = member {
                    claim += &format!(", {} = {}", it.ident, s.of_type(&it.ty));
                }
            }
            claim
        });
    }
}
