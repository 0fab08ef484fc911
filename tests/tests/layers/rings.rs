//! Finds the rings among a package's files, and among the files and folders that share a folder.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use crate::modules::{Tree, roots};
use crate::resolve::imports;

/// From each file or folder to those that it imports, with one import that shows it.
type Graph = BTreeMap<String, BTreeMap<String, String>>;

/// A description of each ring in the package's library and programs.
pub fn rings(package: &Path) -> Vec<String> {
    let roots = roots(package);
    assert!(!roots.is_empty(), "{} has no sources", package.display());
    let (mut files, mut siblings) = (Graph::new(), Graph::new());
    let source = package.join("src");
    let inside = |file: &PathBuf| file.strip_prefix(&source).unwrap_or(file).to_owned();
    for ((from, to), path) in roots.iter().flat_map(|root| imports(&Tree::read(root))) {
        let (from, to) = (inside(&from), inside(&to));
        let [from_name, to_name] = [&from, &to].map(|file| file.display().to_string());
        let example = format!("{from_name} uses {path} of {to_name}");
        let (from_sibling, to_sibling) = first_difference(&source, &from, &to);
        let targets = siblings.entry(from_sibling).or_default();
        targets.entry(to_sibling).or_insert(example.clone());
        files.entry(from_name).or_default().insert(to_name, example);
    }
    let mut of_folders = shortest_rings(&siblings);
    of_folders.retain(|ring| ring.iter().any(|member| member.ends_with('/')));
    let of_files = shortest_rings(&files)
        .into_iter()
        .map(|ring| describe(&ring, &files));
    let of_folders = of_folders.iter().map(|ring| describe(ring, &siblings));
    of_files.chain(of_folders).collect()
}

/// The two entries of one folder that hold these files. `name.rs` belongs to a folder `name/`.
fn first_difference(source: &Path, from: &Path, to: &Path) -> (String, String) {
    let entries = |file: &Path| {
        let own_folder = file.with_extension("");
        let parent = file.parent().unwrap();
        let folder = if source.join(&own_folder).is_dir() {
            &own_folder
        } else {
            parent
        };
        let named = folder
            .ancestors()
            .filter(|folder| folder.file_name().is_some());
        let mut entries: Vec<String> = named
            .map(|folder| format!("{}/", folder.display()))
            .collect();
        entries.reverse();
        entries.push(file.display().to_string());
        entries
    };
    let mut pairs = entries(from).into_iter().zip(entries(to));
    pairs
        .find(|(from, to)| from != to)
        .expect("the files differ")
}

/// The shortest ring through each member, from its first member in order.
fn shortest_rings(graph: &Graph) -> BTreeSet<Vec<&str>> {
    let mut rings = BTreeSet::new();
    for mut ring in graph.keys().filter_map(|start| shortest_ring(graph, start)) {
        let first = (0..ring.len()).min_by_key(|&at| ring[at]).unwrap();
        ring.rotate_left(first);
        rings.insert(ring);
    }
    rings
}

fn shortest_ring<'a>(graph: &'a Graph, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut routes, mut reached) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(route) = routes.pop_front() {
        for next in graph
            .get(route[route.len() - 1])
            .into_iter()
            .flat_map(BTreeMap::keys)
        {
            if next == start {
                return Some(route);
            }
            if reached.insert(next) {
                routes.push_back([&route[..], &[next]].concat());
            }
        }
    }
    None
}

/// The ring on one line, and then an import for each of its steps.
fn describe(ring: &[&str], graph: &Graph) -> String {
    let closed = [ring, &ring[..1]].concat();
    let steps = closed
        .windows(2)
        .map(|step| format!("\n    {}", graph[step[0]][step[1]]));
    closed.join(" -> ") + &steps.collect::<String>()
}
