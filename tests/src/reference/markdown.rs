//! The few pieces of Markdown that the pages need. A block ends with an empty line.

/// Empty if there are no rows. A column with nothing in it is left out.
pub fn table<const N: usize>(titles: [&str; N], rows: &[[String; N]]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let used: Vec<usize> = (0..N)
        .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
        .collect();
    let line = |row: [&str; N]| {
        let cells: Vec<String> = used.iter().map(|&column| cell(row[column])).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    let rule = format!("|{}\n", "---|".repeat(used.len()));
    let body: String = (rows.iter())
        .map(|row| line(row.each_ref().map(String::as_str)))
        .collect();
    format!("{}{rule}{body}\n", line(titles))
}

fn cell(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    escape(&words.join(" ")).replace('|', "\\|")
}

/// Empty if the text is.
pub fn paragraph(text: &str) -> String {
    match text.trim() {
        "" => String::new(),
        text => format!("{}\n\n", escape(text)),
    }
}

/// Outside code, `<pool>` would be taken for a tag, and a pair of `*` for emphasis.
fn escape(text: &str) -> String {
    let pieces = text.split('`').enumerate().map(|(index, piece)| {
        let is_code = index % 2 == 1;
        match is_code {
            true => piece.to_owned(),
            false => piece.replace('<', "\\<").replace('*', "\\*"),
        }
    });
    pieces.collect::<Vec<_>>().join("`")
}

pub fn code(text: impl std::fmt::Display) -> String {
    format!("`{text}`")
}

/// Such as `a`, `b` or `c`.
pub fn choices<T: std::fmt::Display>(values: impl IntoIterator<Item = T>) -> String {
    let values: Vec<String> = values.into_iter().map(code).collect();
    match values.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => values.concat(),
    }
}

/// A link to a heading of the same page, by the anchor that GitHub gives it.
pub fn link(text: &str, heading: &str) -> String {
    let anchor: String = (heading.to_lowercase().replace(' ', "-").chars())
        .filter(|c| c.is_alphanumeric() || "-_".contains(*c))
        .collect();
    format!("[{text}](#{anchor})")
}

/// Links to `headings`, as one paragraph.
pub fn contents<'a>(headings: impl IntoIterator<Item = &'a str>) -> String {
    let links = headings.into_iter().map(|heading| link(heading, heading));
    format!("{}\n\n", links.collect::<Vec<_>>().join(" · "))
}
