//! SARIF 2.1.0.

use minicopt_core::diagnostics::{Code, Level};
use serde_json::{Value, json};

use super::record::{Record, Region, Remark, Repair};
use crate::{codes, explain, uri};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// The whole document, around the texts of its `results`.
pub(super) fn log(results: &[String]) -> String {
    let rules: Vec<_> = codes::all().iter().copied().map(rule).collect();
    let tool = json!({"driver": {"name": "minicopt", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
    format!(
        "{{\"$schema\":\"{SCHEMA}\",\"version\":\"2.1.0\",\"runs\":[{{\"tool\":{tool},\n\
         \"columnKind\":\"unicodeCodePoints\",\"results\":[\n{}\n]}}]}}\n",
        results.join(",\n")
    )
}

fn rule(code: Code) -> Value {
    let level = code.default_level();
    json!({
        "id": code.name(),
        "shortDescription": {"text": code.summary()},
        "fullDescription": {"text": explain::reason(code).replace('\n', " ")},
        "help": {"text": explain::page(code), "markdown": explain::section(code)},
        "defaultConfiguration": {
            "enabled": level != Level::Off,
            "level": if level == Level::Error { "error" } else { "warning" },
        },
    })
}

pub(super) fn result(record: &Record<'_>) -> Value {
    let mut result = json!({
        "ruleId": record.code,
        "ruleIndex": codes::all().iter().position(|code| code.name() == record.code),
        "level": record.level,
        "message": message(&record.sentences().collect::<Vec<_>>().join("\n")),
        "locations": Vec::from_iter(record.region.as_ref().map(|it| json!({"physicalLocation": physical(it)}))),
        "partialFingerprints": {"minicopt/v1": record.fingerprint},
    });
    let located = |region, text: &str| json!({"physicalLocation": physical(region), "message": message(text)});
    let related = record.labels.iter().enumerate().map(|(id, Remark { region, message, .. })| {
        let mut location = located(region, message);
        location["id"] = id.into();
        location
    });
    result["relatedLocations"] = related.collect();
    let steps =
        record.labels.iter().filter(|it| it.is_step).map(|it| located(&it.region, &it.message));
    let mut path: Vec<_> = steps.collect();
    if !path.is_empty() {
        path.extend(record.region.as_ref().map(|region| located(region, &record.message)));
        let locations: Vec<_> = path.into_iter().map(|it| json!({"location": it})).collect();
        result["codeFlows"] = json!([{"threadFlows": [{"locations": locations}]}]);
    }
    if let Some(repair) = &record.fix {
        result["fixes"] = json!([fix(repair)]);
    }
    result
}

/// Square brackets would start a link, and braces a placeholder.
fn message(text: &str) -> Value {
    let text = text.replace('[', "\\[").replace(']', "\\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn fix(repair: &Repair<'_>) -> Value {
    let files = repair.edits.chunk_by(|a, b| a.region.file == b.region.file).map(|edits| {
        let replacements = edits.iter().map(|edit| {
            json!({"deletedRegion": region(&edit.region), "insertedContent": {"text": edit.text}})
        });
        json!({"artifactLocation": artifact(&edits[0].region), "replacements": replacements.collect::<Value>()})
    });
    json!({"description": message(&repair.message), "artifactChanges": files.collect::<Value>()})
}

fn physical(place: &Region<'_>) -> Value {
    json!({"artifactLocation": artifact(place), "region": region(place)})
}

fn artifact(place: &Region<'_>) -> Value {
    json!({"uri": uri::of_file(place.file)})
}

fn region(place: &Region<'_>) -> Value {
    // `#line` can name a line zero, which SARIF lacks.
    json!({
        "startLine": place.line.max(1),
        "startColumn": place.column,
        "endLine": place.end_line.max(1),
        "endColumn": place.end_column,
    })
}
