//! The workflow commands that GitHub Actions turns into annotations.

use minicopt_core::diagnostics::printable;

use super::record::{Record, Region};

pub(super) fn annotation(record: &Record<'_>) -> String {
    let place =
        record.region.as_ref().map(|&Region { file, line, column, end_line, end_column }| {
            let file = escaped(file).replace(':', "%3A").replace(',', "%2C");
            // Columns are only allowed within one line.
            let columns =
                (line == end_line).then(|| format!("col={column},endColumn={end_column},"));
            format!("file={file},line={line},endLine={end_line},{}", columns.unwrap_or_default())
        });
    let labels = record
        .labels
        .iter()
        .map(|it| format!("{}:{}: {}", it.region.file, it.region.line, it.message));
    let lines: Vec<_> = record.sentences().map(str::to_owned).chain(labels).collect();
    let (place, text) = (place.unwrap_or_default(), escaped(&lines.join("\n")));
    format!("::{} {place}title={}::{text}\n", record.level, record.code)
}

fn escaped(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}
