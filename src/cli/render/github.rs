//! GitHub Actions workflow commands.

use crate::message::{Message, Severity, visible};

pub(super) fn annotation(tool: &str, message: &Message) -> String {
    let command = match message.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "notice",
    };
    let mut properties = Vec::new();
    properties.extend(
        message
            .file()
            .map(|path| format!("file={}", property(&path.to_string_lossy()))),
    );
    if let Some(place) = message.places.first() {
        properties.push(format!(
            "line={},endLine={}",
            place.start.line, place.end.line
        ));
        // GitHub takes columns only within one line.
        if place.start.line == place.end.line {
            properties.push(format!(
                "col={},endColumn={}",
                place.start.column, place.end.column
            ));
        }
    }
    properties.push(format!(
        "title={}",
        property(&format!("{tool} ({})", message.code))
    ));
    format!(
        "::{command} {}::{}\n",
        properties.join(","),
        data(&message.plain_text())
    )
}

fn data(text: &str) -> String {
    visible(
        &text
            .replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A"),
    )
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
