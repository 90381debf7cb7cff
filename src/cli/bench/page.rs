//! `report.html`: the tables and plots on one page that needs no other file.

use serde_json::json;

use super::plot::{self, Plot};
use super::summary::Summary;

pub fn render(summary: &Summary, plots: &[Plot]) -> String {
    let figure = |name: &str| {
        let plot = plots.iter().find(|plot| plot.name == name);
        plot.map(|plot| format!("<figure id={name}>{}</figure>\n", plot.svg)).unwrap_or_default()
    };
    let scatter = plot::scatter(summary, None);
    let files = summary.files.iter().map(|(name, row)| {
        let runs = row.iter().map(|run| run.map(|r| (r.answer.name(), r.seconds, r.is_solved())));
        (name, Vec::from_iter(runs))
    });
    let data = json!({
        "settings": summary.settings,
        "files": Vec::from_iter(files),
        "seconds": [scatter.seconds.start, scatter.seconds.end],
        "corners": scatter.corners,
    });
    let comparison = format!(
        "<section><h2>Two settings</h2><p>Each point is a file. Below the diagonal, the vertical \
         setting is faster. Beyond the dashed limit, the file is unsolved.</p>\
         <p><label>Horizontal <select id=x></select></label> \
         <label>Vertical <select id=y></select></label> <a id=save download=scatter.svg>Save as SVG</a></p>\
         <figure id=scatter>{}</figure><div id=tip role=tooltip hidden></div></section>\n",
        scatter.svg
    );
    let body = [
        format!(
            "<h1>realsat bench</h1><p>{} files, {} settings, {} s for each run. \
             Click a column to sort by it.</p>\n",
            summary.files.len(),
            summary.settings.len(),
            summary.timeout
        ),
        format!("<div id=faults>{}</div>", summary.faults().html("At least one solver is wrong here.")),
        summary.different_optima().html("At least one of these is wrong."),
        summary.crashes().html("These runs gave an error, or ended with no answer."),
        summary.totals().html(
            "PAR-2 is the total time in seconds, with twice the limit for each unsolved file. \
             A unique file is solved by no other setting. The virtual best takes each file's best run.",
        ),
        super::ablation::table(summary).html(
            "What changes when one row is left out of the portfolio, over all files and seeds. \
             A ratio above 1 means that the row pays.",
        ),
        format!("<section><h2>Cactus plot</h2>{}</section>\n", figure("cactus")),
        if summary.settings.len() > 1 { comparison } else { String::new() },
        summary.by_level().html(
            "What the cad module projected, on the files that all these settings solve: means over \
             the files that have the level.",
        ),
        figure("projection-size"),
        figure("projection-degree"),
        summary.failed_conditions().html(
            "McCallum's and Brown's operators fail where a polynomial vanishes identically over a \
             cell (a nullification). A repair then keeps the answer right.",
        ),
        summary.by_family().html("A family is the first folder in a file's name."),
        summary.commands().html("Each command gets the file as its last argument."),
    ];
    format!(
        "<!doctype html>\n<html lang=en><meta charset=utf-8><title>realsat bench</title>\n\
         <meta name=viewport content='width=device-width'><link rel=icon href='data:,'>\n\
         <style>\n{}</style>\n<main>{}</main>\n\
         <script id=data type=application/json>{}</script>\n<script>\n{}</script></html>\n",
        include_str!("page.css"),
        body.concat(),
        // No file name can then end the element.
        data.to_string().replace('<', "\\u003c"),
        include_str!("page.js"),
    )
}
