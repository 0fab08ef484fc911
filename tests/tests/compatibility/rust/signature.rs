//! Types and signatures in one spelling, whatever their imports and their parameters' names.

use std::collections::BTreeMap;

use quote::ToTokens;
use syn::{
    Expr, FnArg, GenericArgument, GenericParam, Generics, Item, ItemType, PathArguments,
    ReturnType, Signature, Type, TypeParamBound, WherePredicate,
};

use super::resolve::{parameter_name, resolve, segments};
use super::source::{ItemId, ModuleId, Namespace, Source, Target};

/// What each struct, enum and trait is called in the snapshot.
pub type Names = BTreeMap<ItemId, String>;

const PRELUDE: [&str; 5] = ["Box", "Option", "String", "Vec", "Iterator"];

#[derive(Clone)]
pub struct Speller<'a> {
    source: &'a Source,
    names: &'a Names,
    module: ModuleId,
    /// The spelling of each generic parameter in scope.
    parameters: BTreeMap<String, String>,
    pub self_type: Option<&'a Type>,
    /// The libraries' own types, in the order in which they were spelt.
    pub mentions: Vec<ItemId>,
}

impl<'a> Speller<'a> {
    pub fn new(source: &'a Source, names: &'a Names, module: ModuleId) -> Self {
        Self {
            source,
            names,
            module,
            parameters: BTreeMap::new(),
            self_type: None,
            mentions: Vec::new(),
        }
    }

    /// Brings the parameters into scope, numbered after `letter`, and spells them with their bounds.
    pub fn generics(&mut self, letter: char, generics: &Generics) -> String {
        let mut parts = Vec::new();
        for (index, parameter) in generics.params.iter().enumerate() {
            let name = parameter_name(parameter);
            let tick = if name.starts_with('\'') { "'" } else { "" };
            parts.push(format!("{tick}{letter}{index}"));
            self.parameters.insert(name, parts[index].clone());
        }
        let mut predicates = Vec::new();
        for (parameter, name) in generics.params.iter().zip(&parts) {
            if let GenericParam::Type(it) = parameter {
                predicates.extend(
                    it.bounds
                        .iter()
                        .map(|it| format!("{name}: {}", self.bound(it))),
                );
            }
        }
        for predicate in generics.where_clause.iter().flat_map(|it| &it.predicates) {
            if let WherePredicate::Type(it) = predicate {
                let name = self.of_type(&it.bounded_ty);
                predicates.extend(
                    it.bounds
                        .iter()
                        .map(|it| format!("{name}: {}", self.bound(it))),
                );
            }
        }
        predicates.sort();
        angled(&[parts, predicates].concat())
    }

    pub fn function(&mut self, signature: &Signature) -> String {
        let generics = self.generics('F', &signature.generics);
        let inputs = signature.inputs.iter().map(|input| match input {
            FnArg::Receiver(it) => format!("self: {}", self.receiver(&it.ty)),
            FnArg::Typed(it) => self.of_type(&it.ty),
        });
        let inputs = inputs.collect::<Vec<_>>().join(", ");
        let asyncness = signature.asyncness.as_ref().map_or("", |_| "async ");
        let unsafety = signature.unsafety.as_ref().map_or("", |_| "unsafe ");
        let output = self.output(&signature.output);
        format!("{asyncness}{unsafety}fn{generics}({inputs}){output}")
    }

    fn receiver(&self, receiver: &Type) -> String {
        let mut plain = self.clone();
        plain.self_type = None;
        plain.of_type(receiver)
    }

    fn output(&mut self, output: &ReturnType) -> String {
        match output {
            ReturnType::Default => String::new(),
            ReturnType::Type(_, it) => format!(" -> {}", self.of_type(it)),
        }
    }

    pub fn of_type(&mut self, it: &Type) -> String {
        match it {
            Type::Path(it) if it.qself.is_none() => self.path(&it.path),
            Type::Reference(it) => {
                let lifetime = it.lifetime.as_ref().and_then(|it| self.lifetime(it));
                let lifetime = lifetime.map_or(String::new(), |name| name + " ");
                let mutability = it.mutability.as_ref().map_or("", |_| "mut ");
                format!("&{lifetime}{mutability}{}", self.of_type(&it.elem))
            }
            Type::Slice(it) => format!("[{}]", self.of_type(&it.elem)),
            Type::Array(it) => format!("[{}; {}]", self.of_type(&it.elem), self.length(&it.len)),
            Type::Tuple(it) if it.elems.len() == 1 => format!("({},)", self.list(&it.elems)),
            Type::Tuple(it) => format!("({})", self.list(&it.elems)),
            Type::Paren(it) => self.of_type(&it.elem),
            Type::ImplTrait(it) => format!("impl {}", self.bounds(&it.bounds)),
            Type::TraitObject(it) => format!("dyn {}", self.bounds(&it.bounds)),
            Type::BareFn(it) => {
                let inputs = self.list(it.inputs.iter().map(|input| &input.ty));
                format!("fn({inputs}){}", self.output(&it.output))
            }
            other => other.to_token_stream().to_string(),
        }
    }

    pub fn list<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> String {
        let types = types.into_iter().map(|it| self.of_type(it));
        types.collect::<Vec<_>>().join(", ")
    }

    pub fn bounds<'t>(&mut self, bounds: impl IntoIterator<Item = &'t TypeParamBound>) -> String {
        let mut bounds: Vec<String> = bounds.into_iter().map(|it| self.bound(it)).collect();
        bounds.retain(|bound| !bound.is_empty());
        bounds.sort();
        bounds.join(" + ")
    }

    fn bound(&mut self, bound: &TypeParamBound) -> String {
        match bound {
            TypeParamBound::Trait(it) => {
                format!(
                    "{}{}",
                    it.modifier.to_token_stream(),
                    self.of_trait(&it.path)
                )
            }
            TypeParamBound::Lifetime(it) => self.lifetime(it).unwrap_or_default(),
            other => other.to_token_stream().to_string(),
        }
    }

    /// A foreign trait goes by its last name, which is all that a derive gives.
    pub fn of_trait(&mut self, path: &syn::Path) -> String {
        let last = path.segments.last().unwrap();
        match resolve(self.source, self.module, &segments(path), Namespace::Types) {
            Some(Target::Foreign(full)) => {
                full[full.len() - 1].clone() + &self.arguments(&last.arguments)
            }
            _ => self.path(path),
        }
    }

    fn lifetime(&self, lifetime: &syn::Lifetime) -> Option<String> {
        let name = lifetime.to_string();
        let name = self.parameters.get(&name).cloned().unwrap_or(name);
        (name != "'_").then_some(name)
    }

    /// A constant is spelt as its value.
    fn length(&self, length: &Expr) -> String {
        if let Expr::Path(it) = length
            && let Some(Target::Item(item)) = resolve(
                self.source,
                self.module,
                &segments(&it.path),
                Namespace::Values,
            )
            && let (module, Item::Const(constant)) = &self.source.items[item]
        {
            return Self::new(self.source, self.names, *module).length(&constant.expr);
        }
        let text = length.to_token_stream().to_string();
        self.parameters.get(&text).cloned().unwrap_or(text)
    }

    fn path(&mut self, path: &syn::Path) -> String {
        let mut words = segments(path);
        if let Some(self_type) = self.self_type.filter(|_| words == ["Self"]) {
            return self.of_type(self_type);
        }
        if let Some(parameter) = self.parameters.get(&words[0]) {
            words[0] = parameter.clone();
            return words.join("::");
        }
        let arguments = &path.segments.last().unwrap().arguments;
        let name = match resolve(self.source, self.module, &words, Namespace::Types) {
            Some(Target::Item(item)) => {
                if let (module, Item::Type(alias)) = &self.source.items[item] {
                    return self.expand(*module, alias, arguments);
                }
                self.mentions.push(item);
                self.names.get(&item).cloned().unwrap_or_default()
            }
            Some(Target::Foreign(full)) => foreign_name(&full),
            _ => words.join("::"),
        };
        match (name.as_str(), self.argument_list(arguments).as_slice()) {
            ("anyhow::Result", [value]) => format!("Result<{value}, anyhow::Error>"),
            (_, arguments) => name + &angled(arguments),
        }
    }

    fn expand(&mut self, module: ModuleId, alias: &ItemType, arguments: &PathArguments) -> String {
        let (lifetimes, types): (Vec<_>, Vec<_>) =
            (self.argument_list(arguments).into_iter()).partition(|it| it.starts_with('\''));
        let (mut lifetimes, mut types) = (lifetimes.into_iter(), types.into_iter());
        let mut inner = Self::new(self.source, self.names, module);
        for parameter in &alias.generics.params {
            let argument = match parameter {
                GenericParam::Lifetime(_) => lifetimes.next().or(Some("'_".into())),
                GenericParam::Const(_) => types.next(),
                GenericParam::Type(it) => {
                    (types.next()).or_else(|| Some(inner.of_type(it.default.as_ref()?)))
                }
            };
            (inner.parameters).extend(argument.map(|it| (parameter_name(parameter), it)));
        }
        let text = inner.of_type(&alias.ty);
        self.mentions.extend(inner.mentions);
        text
    }

    fn arguments(&mut self, arguments: &PathArguments) -> String {
        match arguments {
            PathArguments::Parenthesized(it) => {
                format!("({}){}", self.list(&it.inputs), self.output(&it.output))
            }
            _ => angled(&self.argument_list(arguments)),
        }
    }

    fn argument_list(&mut self, arguments: &PathArguments) -> Vec<String> {
        let PathArguments::AngleBracketed(list) = arguments else {
            return Vec::new();
        };
        let spelt = list.args.iter().filter_map(|argument| match argument {
            GenericArgument::Lifetime(it) => self.lifetime(it),
            GenericArgument::Type(it) => Some(self.of_type(it)),
            GenericArgument::AssocType(it) => {
                Some(format!("{} = {}", it.ident, self.of_type(&it.ty)))
            }
            other => Some(other.to_token_stream().to_string()),
        });
        spelt.collect()
    }
}

/// Other crates export one type at several depths, so the modules between are left out. The
/// standard library does not, and has an `Error` and a `Result` in many modules.
pub fn foreign_name(path: &[String]) -> String {
    let words: Vec<&str> = path.iter().map(String::as_str).collect();
    match words.as_slice() {
        ["std" | "core" | "alloc", "result", name] => name.to_string(),
        ["std" | "core" | "alloc", _, name] if PRELUDE.contains(name) => name.to_string(),
        ["std" | "core" | "alloc", rest @ ..] => format!("std::{}", rest.join("::")),
        [library, .., name] => format!("{library}::{name}"),
        _ => words.concat(),
    }
}

fn angled(parts: &[String]) -> String {
    match parts {
        [] => String::new(),
        _ => format!("<{}>", parts.join(", ")),
    }
}
