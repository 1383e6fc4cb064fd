//! The YAML between two `---` lines that may open a document, shown as a table.

use maud::html;

/// The table, and the rest of the document. `None` unless it opens with keys and values.
///
/// Only the top level is read: a nested value is shown as it is written.
pub(super) fn split(document: &str) -> Option<(String, &str)> {
    let mut lines = document.split_inclusive('\n');
    let mut length = lines.next().filter(|line| line.trim_end() == "---")?.len();
    let mut entries: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in lines {
        length += line.len();
        let line = line.trim_end();
        if matches!(line, "---" | "...") {
            return (!entries.is_empty()).then(|| (table(&entries), &document[length..]));
        } else if line.starts_with([' ', '\t', '-']) {
            entries.last_mut()?.1.push(line.trim_start());
        } else if !line.is_empty() && !line.starts_with('#') {
            let (key, value) = line.split_once(": ").or(line.strip_suffix(':').zip(Some("")))?;
            let value = value.trim_start();
            let is_below = matches!(value, "" | "|" | "|-" | ">" | ">-");
            entries.push((key, if is_below { Vec::new() } else { vec![unquoted(value)] }));
        }
    }
    None
}

fn unquoted(value: &str) -> &str {
    let inside = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(value)
}

fn table(entries: &[(&str, Vec<&str>)]) -> String {
    let table = html! {
        table {
            thead { tr { @for (key, _) in entries { th { (unquoted(key)) } } } }
            tbody { tr { @for (_, lines) in entries {
                td { @for (index, line) in lines.iter().enumerate() { @if index > 0 { br; } (line) } }
            } } }
        }
    };
    table.into_string()
}
