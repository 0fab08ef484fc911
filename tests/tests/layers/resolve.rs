//! Follows each path, through imports and re-exports, to the file that defines what it names.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::modules::{ModuleId, ROOT, Tree};

/// For each file that imports another, one of the paths by which it does.
pub type Imports = BTreeMap<(PathBuf, PathBuf), String>;

#[derive(Clone, Copy)]
enum Target {
    Module(ModuleId),
    /// Something that this module defines.
    ItemOf(ModuleId),
    OtherCrate,
}

/// Naming a module imports nothing by itself, so a file that only re-exports is never imported.
pub fn imports(tree: &Tree) -> Imports {
    let mut resolver = Resolver {
        tree,
        in_progress: Vec::new(),
    };
    let mut imports = Imports::new();
    for (id, module) in tree.modules.iter().enumerate() {
        let mut add = |defined_in: ModuleId, path: String| {
            let files = (module.file.clone(), tree.modules[defined_in].file.clone());
            if files.0 != files.1 {
                imports.entry(files).or_insert(path);
            }
        };
        for path in &module.contents.mentioned {
            for target in resolver.resolve(id, path) {
                if let Target::ItemOf(owner) = target {
                    add(owner, path.join("::"));
                }
            }
        }
        // What a glob brings in may be used without being named, as a trait or a variant is.
        for path in &module.contents.globs {
            for target in resolver.resolve(id, path) {
                match target {
                    Target::Module(owner) if tree.modules[owner].contents.defined.is_empty() => {}
                    Target::Module(owner) | Target::ItemOf(owner) => {
                        add(owner, path.join("::") + "::*");
                    }
                    Target::OtherCrate => {}
                }
            }
        }
    }
    imports
}

struct Resolver<'a> {
    tree: &'a Tree,
    /// The imports being followed. `use plan::plan` and globs of each other lead back to themselves.
    in_progress: Vec<(ModuleId, &'a [String])>,
}

impl<'a> Resolver<'a> {
    /// There may be several, since a module and a function can share a name.
    fn resolve(&mut self, from: ModuleId, path: &[String]) -> Vec<Target> {
        let mut found = vec![Target::Module(from)];
        for (at, name) in path.iter().enumerate() {
            // The rest of the path is a variant or a method.
            let Some(module) = found.iter().find_map(module_of) else {
                break;
            };
            found = match name.as_str() {
                "crate" => vec![Target::Module(ROOT)],
                "self" => vec![Target::Module(module)],
                "super" => Vec::from_iter(self.tree.modules[module].parent.map(Target::Module)),
                name => self.look_up(module, name),
            };
            if found.is_empty() {
                // What a module of this crate seems to lack, a macro in it has defined.
                return vec![match at {
                    0 => Target::OtherCrate,
                    _ => Target::ItemOf(module),
                }];
            }
        }
        found
    }

    fn look_up(&mut self, id: ModuleId, name: &str) -> Vec<Target> {
        let module = &self.tree.modules[id];
        let mut found = Vec::from_iter(module.children.get(name).copied().map(Target::Module));
        if module.contents.defined.iter().any(|own| own == name) {
            found.push(Target::ItemOf(id));
        }
        for (_, path) in (module.contents.imports.iter()).filter(|(alias, _)| alias == name) {
            found.extend(self.follow(id, path, |_, targets| targets));
        }
        // A name of the module's own hides those of its globs.
        for glob in &module.contents.globs {
            if found.is_empty() {
                found = self.follow(id, glob, |resolver, targets| {
                    let source = targets.iter().find_map(module_of);
                    source.map_or(Vec::new(), |source| resolver.look_up(source, name))
                });
            }
        }
        found
    }

    fn follow(
        &mut self,
        from: ModuleId,
        import: &'a [String],
        then: impl FnOnce(&mut Self, Vec<Target>) -> Vec<Target>,
    ) -> Vec<Target> {
        if self.in_progress.contains(&(from, import)) {
            return Vec::new();
        }
        self.in_progress.push((from, import));
        let targets = self.resolve(from, import);
        let found = then(self, targets);
        self.in_progress.pop();
        found
    }
}

fn module_of(target: &Target) -> Option<ModuleId> {
    match target {
        Target::Module(id) => Some(*id),
        _ => None,
    }
}
