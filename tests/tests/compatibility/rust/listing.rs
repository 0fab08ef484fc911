//! The public items of a workspace, as the lines of a snapshot.
//!
//! A type has one name in all lines: the one that the snapshot already gives it, for as long as
//! that path leads to it. So a move or a rename that keeps the old path changes no line. A type
//! that no path reaches is named for a place where it shows: `{a::f#1}` is the first in `a::f`.

use std::collections::BTreeSet;
use std::path::Path;

use syn::{Item, ItemImpl, Type};

use super::members::{Line, Lines, REQUIRES};
use super::resolve::{PublicPath, public_paths, resolve, segments};
use super::signature::{Names, Speller, foreign_name};
use super::source::{ItemId, ModuleId, Namespace, Source, Target};

pub fn public_items(workspace: &Path, snapshot: &str) -> BTreeSet<String> {
    let source = Source::read(workspace);
    let mut paths = public_paths(&source);
    paths.sort_by_key(|it| (it.path.matches("::").count(), it.path.clone()));
    let mut listing = Listing {
        source: &source,
        paths,
        names: Names::new(),
    };
    listing.name_types(snapshot);
    let lines = listing.lines().into_iter().chain(listing.trait_impls());
    let lines = lines.map(|line| line.subject + &line.claim);
    (lines.map(|line| with_promised_requirements(line, snapshot))).collect()
}

struct Listing<'a> {
    source: &'a Source,
    paths: Vec<PublicPath>,
    names: Names,
}

impl Listing<'_> {
    fn name_types(&mut self, snapshot: &str) {
        let promised: BTreeSet<&str> = (snapshot.lines())
            .filter_map(|line| {
                let mut kinds = [": struct", ": enum", ": trait"].into_iter();
                kinds.find_map(|kind| Some(line.split_once(kind)?.0))
            })
            .collect();
        // Naming a type adds its members' lines, in which more types may show.
        loop {
            let (by_path, by_place) = (self.unnamed_paths(), self.unnamed_places());
            let mut kept = [by_path.clone(), by_place.clone()].concat();
            kept.retain(|(_, name)| promised.contains(name.as_str()));
            let mut choices = [kept, by_path, by_place].into_iter();
            let Some(chosen) = choices.find(|names| !names.is_empty()) else {
                return;
            };
            for (item, name) in chosen {
                self.names.entry(item).or_insert(name);
            }
        }
    }

    fn unnamed_paths(&self) -> Vec<(ItemId, String)> {
        let types = (self.paths.iter()).filter_map(|it| Some((self.type_at(it)?, it.path.clone())));
        (types.filter(|(item, _)| !self.names.contains_key(item))).collect()
    }

    fn unnamed_places(&self) -> Vec<(ItemId, String)> {
        let mut places = Vec::new();
        for line in self.lines() {
            for (item, position) in line.mentions.into_iter().zip(1..) {
                places.push((item, format!("{{{}#{position}}}", line.subject)));
            }
        }
        places.retain(|(item, _)| !self.names.contains_key(item));
        places.sort_by(|a, b| a.1.cmp(&b.1));
        places
    }

    /// The struct, enum or trait that the path leads to.
    fn type_at(&self, path: &PublicPath) -> Option<ItemId> {
        let (Namespace::Types, &Target::Item(item)) = (path.namespace, &path.target) else {
            return None;
        };
        (!matches!(self.source.items[item].1, Item::Type(_))).then_some(item)
    }

    fn lines(&self) -> Vec<Line> {
        let mut found: Vec<Line> = self.paths.iter().flat_map(|it| self.of_path(it)).collect();
        for (&item, name) in &self.names {
            let (module, item) = &self.source.items[item];
            let mut lines = self.lines_in(*module);
            lines.of_type(name, item);
            found.extend(lines.found);
        }
        for (module, block) in &self.source.impls {
            if let (None, Some(name)) = (&block.trait_, self.owner(*module, block)) {
                let mut lines = self.lines_in(*module);
                lines.of_inherent_impl(name, block);
                found.extend(lines.found);
            }
        }
        found
    }

    fn of_path(&self, path: &PublicPath) -> Vec<Line> {
        let claim = match (&path.target, self.type_at(path)) {
            (Target::Module(_), _) => ": mod".to_owned(),
            (Target::Foreign(full), _) => format!(" is {}", foreign_name(full)),
            (Target::Item(_), Some(item)) => match self.names.get(&item) {
                Some(name) if *name != path.path => format!(" is {name}"),
                _ => return Vec::new(),
            },
            (&Target::Item(item), None) => {
                let (module, item) = &self.source.items[item];
                let mut lines = self.lines_in(*module);
                match path.namespace {
                    Namespace::Types => lines.of_type(&path.path, item),
                    Namespace::Values => lines.of_value(&path.path, item),
                }
                return lines.found;
            }
        };
        vec![Line {
            subject: path.path.clone(),
            claim,
            mentions: Vec::new(),
        }]
    }

    /// Those in which every type and trait is one that another crate can reach.
    fn trait_impls(&self) -> Vec<Line> {
        let mut found = Vec::new();
        for (module, block) in &self.source.impls {
            if let Some((_, name, _)) = &block.trait_ {
                let mut lines = self.lines_in(*module);
                lines.of_trait_impl(name, block);
                found.extend(lines.found);
            }
        }
        found.retain(|line| line.mentions.iter().all(|it| self.names.contains_key(it)));
        found
    }

    fn owner(&self, module: ModuleId, block: &ItemImpl) -> Option<&String> {
        let Type::Path(it) = &*block.self_ty else {
            return None;
        };
        match resolve(self.source, module, &segments(&it.path), Namespace::Types)? {
            Target::Item(item) => self.names.get(&item),
            _ => None,
        }
    }

    fn lines_in(&self, module: ModuleId) -> Lines<'_> {
        Lines {
            scope: Speller::new(self.source, &self.names, module),
            found: Vec::new(),
        }
    }
}

/// A trait that now requires less keeps its line.
fn with_promised_requirements(line: String, snapshot: &str) -> String {
    fn parts(line: &str) -> Option<(&str, BTreeSet<&str>)> {
        let (name, list) = line.split_once(REQUIRES)?;
        let members = list.trim_matches(['[', ']']).split_whitespace();
        Some((name, members.collect()))
    }
    let Some((name, required)) = parts(&line) else {
        return line;
    };
    let allows =
        |old: &&str| parts(old).is_some_and(|it| it.0 == name && required.is_subset(&it.1));
    snapshot.lines().find(allows).unwrap_or(&line).to_owned()
}
