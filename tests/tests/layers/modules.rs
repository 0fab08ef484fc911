//! A crate's tree of modules, read from its files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use syn::{Expr, ExprLit, Item, ItemMod, Lit};

use crate::paths::{self, Contents};

/// A place in [`Tree::modules`].
pub type ModuleId = usize;
pub const ROOT: ModuleId = 0;

pub struct Module {
    pub file: PathBuf,
    pub parent: Option<ModuleId>,
    pub children: BTreeMap<String, ModuleId>,
    pub contents: Contents,
}

pub struct Tree {
    pub modules: Vec<Module>,
}

/// The files that a package's library and programs start from.
pub fn roots(package: &Path) -> Vec<PathBuf> {
    let source = package.join("src");
    let programs = source.join("bin").read_dir().into_iter().flatten();
    let mut roots: Vec<PathBuf> = programs
        .map(|entry| entry.unwrap().path())
        .flat_map(|program| [program.join("main.rs"), program])
        .chain([source.join("lib.rs"), source.join("main.rs")])
        .filter(|file| file.is_file() && file.extension().is_some_and(|end| end == "rs"))
        .collect();
    roots.sort();
    roots
}

impl Tree {
    pub fn read(root: &Path) -> Self {
        let mut tree = Self {
            modules: Vec::new(),
        };
        tree.add(None, root, root.parent().unwrap(), parse(root));
        tree
    }

    /// `folder` is where the files of this module's children are.
    fn add(
        &mut self,
        parent: Option<ModuleId>,
        file: &Path,
        folder: &Path,
        items: Vec<Item>,
    ) -> ModuleId {
        let (id, (contents, declared)) = (self.modules.len(), paths::read(items));
        self.modules.push(Module {
            file: file.to_owned(),
            parent,
            children: BTreeMap::new(),
            contents,
        });
        for mut module in declared {
            let name = module.ident.to_string();
            let folder = folder.join(name.trim_start_matches("r#"));
            let child = match module.content.take() {
                Some((_, items)) => self.add(Some(id), file, &folder, items),
                None => {
                    let (file, folder) = locate(&module, file, folder);
                    self.add(Some(id), &file, &folder, parse(&file))
                }
            };
            self.modules[id].children.insert(name, child);
        }
        id
    }
}

/// The file of a `mod name;`, and the folder of its children.
fn locate(module: &ItemMod, declared_in: &Path, folder: PathBuf) -> (PathBuf, PathBuf) {
    let named = module.attrs.iter().find_map(|attribute| {
        let setting = attribute.meta.require_name_value().ok()?;
        match &setting.value {
            Expr::Lit(ExprLit {
                lit: Lit::Str(path),
                ..
            }) if setting.path.is_ident("path") => Some(declared_in.with_file_name(path.value())),
            _ => None,
        }
    });
    match named {
        Some(file) => (file.clone(), file.with_file_name("")),
        None if folder.join("mod.rs").is_file() => (folder.join("mod.rs"), folder),
        None => (folder.with_extension("rs"), folder),
    }
}

fn parse(file: &Path) -> Vec<Item> {
    let name = file.display();
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{name}: {error}"));
    let parsed = syn::parse_file(&text).unwrap_or_else(|error| panic!("{name}: {error}"));
    parsed.items
}
