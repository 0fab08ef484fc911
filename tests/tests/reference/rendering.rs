//! The generator's own parts. A fault in one would be written into the pages, and then pass.

use captchapool_tests::reference::markdown::{link, table};
use captchapool_tests::reference::{page, series};
use serde_json::json;

use crate::{chart_values, flags, schema};

#[test]
fn a_stale_or_missing_page_fails_and_is_rewritten_only_when_asked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.md");
    let check = |may_rewrite, text: &str| page::check(&path, may_rewrite, |_| text.into());
    assert!(check(false, "a").is_err() && !path.exists());
    assert_eq!(check(true, "a\nlong line"), Ok(()));
    assert_eq!(check(false, "a\nlong line"), Ok(()));
    let difference = "Line 2 is:\nlong line\nThe code gives:\nb";
    assert_eq!(check(false, "a\nb"), Err(difference.into()));
    assert!(check(false, "a").is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "a\nlong line\n");
    assert_eq!(check(true, "a\nb"), Ok(()));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "a\nb\n");
}

#[test]
fn no_text_breaks_out_of_its_cell() {
    let row = ["`a|<b>`", "", "<pool>\n*"].map(String::from);
    let expected = "| A | C |\n|---|---|\n| `a\\|<b>` | \\<pool> \\* |\n\n";
    assert_eq!(table(["A", "B", "C"], &[row]), expected);
}

#[test]
fn a_link_has_githubs_anchor() {
    assert_eq!(link("x", "GET /v1/a-b/{id}.js"), "[x](#get-v1a-bidjs)");
}

#[test]
fn a_type_comes_with_its_bounds() {
    let name = json!({"type": "string", "maxLength": 9});
    for (schema, words) in [
        (
            json!({"type": "integer", "minimum": 100.0, "maximum": 1e9}),
            "integer, 100 to 1,000,000,000",
        ),
        (
            json!({"type": ["number", "null"], "minimum": 0.0001}),
            "number, 0.0001 or more, or null",
        ),
        (
            json!({"type": "array", "items": name, "maxItems": 2}),
            "list of string (up to 9 characters), up to 2 items",
        ),
        (json!({"enum": ["A", "B", "C"]}), "`A`, `B` or `C`"),
    ] {
        assert_eq!(schema::kind(&schema), words);
    }
}

#[test]
fn a_flags_notes_leave_its_description() {
    let row = flags::row(
        "--a <A>",
        "Which [env: A=] [default: b] [possible values: b, c]",
    );
    let description = "Which. One of `b` or `c`. `$A` sets it too.";
    assert_eq!(row, ["`--a <A>`", "`b`", description]);
    let row = flags::row(
        "--a <A>",
        "Which  Possible values:  - b: Best  - c  [default: b]",
    );
    assert_eq!(row[2], "Which. One of `b` or `c`. `b`: Best.");
    let row = flags::row("--listen <ADDR>", "Where [default: [::]:80]");
    assert_eq!(row, ["`--listen <ADDR>`", "`[::]:80`", "Where."]);
}

#[test]
fn a_comment_belongs_to_the_key_right_under_it() {
    let yaml = "# Apart.\n\na:\n  # One\n  # two.\n  b: 1\n  c:\n    d: 1\n# Three: 3.\ne: 1\n";
    let comments = json!(chart_values::comments(yaml));
    assert_eq!(comments, json!({"a.b": "One two.", "e": "Three: 3."}));
}

#[test]
fn a_series_shows_nothing_that_differs_between_scrapes() {
    let scrape = "# HELP a Ends.\n# TYPE a counter\n\
        a_total{pool=\"p\",result=\"won\"} 1\na_total{pool=\"q\",result=\"lost\"} 2\n\
        # HELP b Time.\n# TYPE b histogram\nb_sum 3\nb_bucket{le=\"10.0\"} 1\n\
        b_bucket{le=\"0.30000000000000004\"} 1\nb_bucket{le=\"+Inf\"} 1\n# EOF\n";
    let described = series::describe(scrape);
    let rows: Vec<&str> = described.trim_end().lines().skip(2).collect();
    let expected = [
        "| `a_total` | counter | `pool`, `result` | Ends. `result` is `lost` or `won`. |",
        "| `b` | histogram |  | Time. Buckets: 0.3, 10. |",
    ];
    assert_eq!(rows, expected);
}
