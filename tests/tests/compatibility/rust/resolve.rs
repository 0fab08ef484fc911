//! What a path means, and which paths another crate can write.

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::{GenericParam, Item, PathArguments, Type};

use super::source::{Meaning, ModuleId, Namespace, Source, Target};

/// The look-ups under way, since imports may lead in a circle.
type Trail = Vec<(ModuleId, String, Namespace)>;

pub struct PublicPath {
    pub path: String,
    pub namespace: Namespace,
    pub target: Target,
}

pub fn segments(path: &syn::Path) -> Vec<String> {
    let names = path.segments.iter().map(|segment| &segment.ident);
    names.map(ToString::to_string).collect()
}

/// What `path` means in `module`, seen through imports and through aliases that only rename.
pub fn resolve(
    source: &Source,
    module: ModuleId,
    path: &[String],
    namespace: Namespace,
) -> Option<Target> {
    let target = follow(source, module, path, namespace, &mut Trail::new())?;
    Some(renamed(source, &target).unwrap_or(target))
}

pub fn public_paths(source: &Source) -> Vec<PublicPath> {
    let mut found = Vec::new();
    for (library, &root) in &source.libraries {
        add_public_paths(source, library, &[root], &mut found);
    }
    found
}

/// `modules` are those that `prefix` passes through.
fn add_public_paths(
    source: &Source,
    prefix: &str,
    modules: &[ModuleId],
    found: &mut Vec<PublicPath>,
) {
    let module = modules[modules.len() - 1];
    for name in exported_names(source, module, &mut Vec::new()) {
        for namespace in [Namespace::Types, Namespace::Values] {
            let Some((target, true)) = look_up(source, module, &name, namespace, &mut Trail::new())
            else {
                continue;
            };
            let path = format!("{prefix}::{name}");
            if let Target::Module(child) = target
                && !modules.contains(&child)
            {
                add_public_paths(source, &path, &[modules, &[child]].concat(), found);
            }
            found.push(PublicPath {
                path,
                namespace,
                target: renamed(source, &target).unwrap_or(target),
            });
        }
    }
}

fn exported_names(source: &Source, module: ModuleId, seen: &mut Vec<ModuleId>) -> BTreeSet<String> {
    seen.push(module);
    let mut names = BTreeSet::new();
    let bindings = source.modules[module].bindings.iter();
    for binding in bindings.filter(|binding| binding.is_public) {
        match (binding.name.as_str(), &binding.meaning) {
            ("*", Meaning::Imported(path)) => {
                if let Some(Target::Module(other)) = resolve(source, module, path, Namespace::Types)
                    && !seen.contains(&other)
                {
                    names.extend(exported_names(source, other, seen));
                }
            }
            _ => names.extend([binding.name.clone()]),
        }
    }
    names
}

/// What an alias such as `type Old<'a> = New<'a>` stands for.
fn renamed(source: &Source, target: &Target) -> Option<Target> {
    let &Target::Item(item) = target else {
        return None;
    };
    let (module, Item::Type(alias)) = &source.items[item] else {
        return None;
    };
    let Type::Path(syn::TypePath { qself: None, path }) = &*alias.ty else {
        return None;
    };
    let parameters = alias.generics.params.iter().map(parameter_name);
    let arguments = match &path.segments.last()?.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().collect(),
        _ => Vec::new(),
    };
    let arguments = arguments.iter().map(|it| it.to_token_stream().to_string());
    let target = resolve(source, *module, &segments(path), Namespace::Types)?;
    (parameters.eq(arguments) && matches!(target, Target::Item(_))).then_some(target)
}

pub fn parameter_name(parameter: &GenericParam) -> String {
    match parameter {
        GenericParam::Lifetime(it) => it.lifetime.to_string(),
        GenericParam::Type(it) => it.ident.to_string(),
        GenericParam::Const(it) => it.ident.to_string(),
    }
}

fn follow(
    source: &Source,
    module: ModuleId,
    path: &[String],
    namespace: Namespace,
    trail: &mut Trail,
) -> Option<Target> {
    let (name, before) = path.split_last()?;
    let within = match before {
        [] => Target::Module(module),
        _ => follow(source, module, before, Namespace::Types, trail)?,
    };
    let within = match within {
        Target::Module(within) => within,
        Target::Foreign(start) => {
            return Some(Target::Foreign([start, vec![name.clone()]].concat()));
        }
        Target::Item(_) => return None,
    };
    let mut ancestors = std::iter::successors(Some(within), |&one| source.modules[one].parent);
    match name.as_str() {
        "self" => Some(Target::Module(within)),
        "super" => ancestors.nth(1).map(Target::Module),
        "crate" => ancestors.last().map(Target::Module),
        _ => match look_up(source, within, name, namespace, trail) {
            Some((target, _)) => Some(target),
            None if !before.is_empty() => None,
            None => Some(match source.libraries.get(name) {
                Some(&root) => Target::Module(root),
                None => Target::Foreign(vec![name.clone()]),
            }),
        },
    }
}

/// What `name` means in `module`, and whether it is public there.
fn look_up(
    source: &Source,
    module: ModuleId,
    name: &str,
    namespace: Namespace,
    trail: &mut Trail,
) -> Option<(Target, bool)> {
    let step = (module, name.to_owned(), namespace);
    if trail.contains(&step) {
        return None;
    }
    trail.push(step);
    let found = look_up_by_name(source, module, name, namespace, trail)
        .or_else(|| look_up_in_globs(source, module, name, namespace, trail));
    trail.pop();
    found
}

fn look_up_by_name(
    source: &Source,
    module: ModuleId,
    name: &str,
    namespace: Namespace,
    trail: &mut Trail,
) -> Option<(Target, bool)> {
    let bindings = source.modules[module].bindings.iter();
    let mut named: Vec<_> = bindings.filter(|binding| binding.name == name).collect();
    // A foreign import seems to be in both namespaces, so a declaration goes before it.
    named.sort_by_key(|binding| matches!(binding.meaning, Meaning::Imported(_)));
    named.into_iter().find_map(|binding| {
        let target = match &binding.meaning {
            Meaning::Declared(its, target) => (*its == namespace).then(|| target.clone()),
            Meaning::Imported(path) => follow(source, module, path, namespace, trail),
        };
        Some((target?, binding.is_public))
    })
}

fn look_up_in_globs(
    source: &Source,
    module: ModuleId,
    name: &str,
    namespace: Namespace,
    trail: &mut Trail,
) -> Option<(Target, bool)> {
    let bindings = source.modules[module].bindings.iter();
    let found = bindings.filter_map(|binding| {
        let ("*", Meaning::Imported(path)) = (binding.name.as_str(), &binding.meaning) else {
            return None;
        };
        let Target::Module(other) = follow(source, module, path, Namespace::Types, trail)? else {
            return None;
        };
        let (target, is_public) = look_up(source, other, name, namespace, trail)?;
        Some((target, is_public && binding.is_public))
    });
    found.max_by_key(|(_, is_public)| *is_public)
}
