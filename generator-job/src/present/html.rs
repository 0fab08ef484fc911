//! The frame and the tables that both pages use.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::sheet::Sheet;

const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; \
    base-uri 'none'; form-action 'none'";

pub fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { main { h1 { (title) } (body) } }
        }
    };
    page.into_string()
}

pub fn sheet(sheet: &Sheet) -> Markup {
    html! {
        div.scroll {
            table {
                thead { tr { @for name in &sheet.header { th scope="col" { (name) } } } }
                tbody { @for cells in &sheet.rows { (row(cells)) } }
            }
        }
    }
}

/// Names beside their values.
pub fn facts(rows: &[[String; 2]]) -> Markup {
    html! { table.facts { tbody { @for cells in rows { (row(cells)) } } } }
}

fn row(cells: &[String]) -> Markup {
    html! {
        tr {
            @if let Some((name, values)) = cells.split_first() {
                th scope="row" { (name) }
                @for value in values { td { (value) } }
            }
        }
    }
}

pub fn remarks(remarks: &[String]) -> Markup {
    html! { @if !remarks.is_empty() { ul { @for remark in remarks { li { (remark) } } } } }
}

/// The caption is also the plot's alternative text.
pub fn figure(plot: Markup, caption: &str) -> Markup {
    html! {
        figure {
            div.plot role="img" aria-label=(caption) { (plot) }
            figcaption { (caption) }
        }
    }
}
