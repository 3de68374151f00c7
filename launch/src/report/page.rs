//! The page's building blocks. Every text goes through [`escape`], so a name from the case is never markup.

use super::chart::{Chart, colour};

pub(super) struct Page(String);

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A coloured key for each label that is not empty.
pub(super) fn legend<'a>(labels: impl Iterator<Item = &'a str>) -> String {
    let key = |(index, label)| format!("<span><i style=\"background:{}\"></i>{}</span>", colour(index), escape(label));
    format!(
        "<div class=\"legend\">{}</div>",
        labels.enumerate().filter(|(_, label)| !label.is_empty()).map(key).collect::<String>()
    )
}

impl Page {
    pub fn new(title: &str) -> Self {
        let (title, style) = (escape(title), include_str!("style.css"));
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n<main>\n<h1>{title}</h1>\n"
        ))
    }

    /// The caller has escaped `html`.
    pub fn markup(&mut self, html: &str) {
        self.0 += html;
        self.0.push('\n');
    }

    pub fn heading(&mut self, text: &str) {
        self.markup(&format!("<h2>{}</h2>", escape(text)));
    }

    pub fn notice(&mut self, class: &'static str, text: &str) {
        self.markup(&format!("<p class=\"{class}\">{}</p>", escape(text)));
    }

    pub fn facts(&mut self, facts: &[(&str, String)]) {
        let fact =
            |(name, value): &(&str, String)| format!("<div><dt>{}</dt><dd>{}</dd></div>", escape(name), escape(value));
        self.markup(&format!("<dl>{}</dl>", facts.iter().map(fact).collect::<String>()));
    }

    pub fn table(&mut self, names: &[&str], rows: impl Iterator<Item = Vec<String>>) {
        let cells = |tag: &str, cells: Vec<&str>| {
            cells.into_iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
        };
        let rows: String =
            rows.map(|row| format!("<tr>{}</tr>", cells("td", row.iter().map(String::as_str).collect()))).collect();
        self.markup(&format!("<table><tr>{}</tr>{rows}</table>", cells("th", names.to_vec())));
    }

    pub fn charts(&mut self, charts: impl IntoIterator<Item = Chart>) {
        self.markup(&format!(
            "<div class=\"charts\">{}</div>",
            charts.into_iter().filter_map(|chart| chart.figure()).collect::<String>()
        ));
    }

    pub fn image(&mut self, svg_in_base64: &str, description: &str) {
        self.markup(&format!(
            "<img alt=\"{}\" src=\"data:image/svg+xml;base64,{svg_in_base64}\">",
            escape(description)
        ));
    }

    pub fn listing(&mut self, title: &str, text: &str) {
        self.markup(&format!("<details><summary>{}</summary><pre>{}</pre></details>", escape(title), escape(text)));
    }

    pub fn finish(self) -> String {
        self.0 + "</main>\n</html>\n"
    }
}
