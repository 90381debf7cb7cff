//! The plots of a campaign, as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::run::{Answer, Run};
use super::summary::{Level, Summary};
use super::table::printable;
use crate::sort::StableSort;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn std::error::Error>>;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GREY: RGBColor = RGBColor(130, 130, 130);
const GRID: RGBColor = RGBColor(228, 228, 228);
const FONT: (&str, u32) = ("sans-serif", 17);

pub struct Plot {
    pub name: String,
    pub svg: String,
}

pub fn all(summary: &Summary) -> Vec<Plot> {
    let mut plots = vec![Plot { name: "cactus".into(), svg: cactus(summary) }];
    let levels = summary.levels();
    if !levels.is_empty() {
        let size = by_level(summary, &levels, "polynomials (mean)", |level| level.polynomials);
        let degree = by_level(summary, &levels, "highest degree (mean)", |level| level.degree);
        plots.push(Plot { name: "projection-size".into(), svg: size });
        plots.push(Plot { name: "projection-degree".into(), svg: degree });
    }
    plots.extend((1..summary.settings.len()).map(|other| Plot {
        name: format!("scatter-1-{}", other + 1),
        svg: scatter(summary, Some([0, other])).svg,
    }));
    plots
}

fn canvas(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> String {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    area.fill(&WHITE)
        .map_err(Into::into)
        .and_then(|()| draw(&area))
        .expect("a string takes any drawing");
    drop(area);
    svg
}

fn label(value: &f64) -> String {
    format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').into()
}

/// From the power of ten below the fastest run up to the limit.
fn times(summary: &Summary) -> Range<f64> {
    let runs = summary.files.values().flatten().flatten();
    let fastest = runs.map(|run| run.seconds).fold(summary.timeout / 10.0, f64::min);
    // A little lower, or rounding may lose the first tick.
    0.99 * 10f64.powf(fastest.max(1e-4).log10().floor())..summary.timeout.max(1e-3)
}

/// One curve of a plot with a legend.
struct Curve {
    name: String,
    /// Its index among the solvers, which gives it one look in all plots.
    solver: usize,
    points: Vec<(f64, f64)>,
}

/// Curves over whole numbers, on a logarithmic scale.
fn curves(
    summary: &Summary,
    curves: &[Curve],
    x: Range<f64>,
    y: Range<f64>,
    titles: [&str; 2],
) -> String {
    const PLOT_WIDTH: u32 = 600;
    let longest = curves.iter().map(|curve| curve.name.chars().count()).max().unwrap_or(0);
    let size = (PLOT_WIDTH + 55 + 8 * longest as u32, 400.max(40 + 24 * curves.len() as u32));
    canvas(size, |area| {
        let (left, legend) = area.split_horizontally(PLOT_WIDTH);
        let ticks = (x.end - x.start) as usize + 1;
        let mut chart = ChartBuilder::on(&left)
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d(x, y.log_scale())?;
        let whole = |value: &f64| if value.fract() == 0.0 { label(value) } else { String::new() };
        chart
            .configure_mesh()
            .x_labels(ticks.min(10))
            .x_label_formatter(&whole)
            .y_label_formatter(&label)
            .x_desc(titles[0])
            .y_desc(titles[1])
            .label_style(FONT)
            .bold_line_style(GRID)
            .max_light_lines(0)
            .draw()?;
        for (curve, height) in curves.iter().zip((28..).step_by(24)) {
            let is_best = curve.solver == summary.settings.len();
            let colour = if is_best { GREY } else { COLOURS[curve.solver % COLOURS.len()] };
            let (style, points) = (colour.stroke_width(2), curve.points.iter().copied());
            let sample = [(4, height), (34, height)];
            if is_best || curve.solver >= COLOURS.len() {
                let dash = 2 + 4 * (curve.solver / COLOURS.len()) as u32;
                chart.draw_series(DashedLineSeries::new(points.clone(), dash, 3, style))?;
                legend.draw(&plotters::element::DashedPathElement::new(sample, dash, 3, style))?;
            } else {
                chart.draw_series(LineSeries::new(points.clone(), style))?;
                legend.draw(&PathElement::new(sample, style))?;
            }
            if curve.points.len() <= 30 && !is_best {
                chart.draw_series(points.map(|point| Circle::new(point, 3, colour.filled())))?;
            }
            let text = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
            legend.draw_text(&printable(&curve.name), &text, (42, height))?;
        }
        Ok(())
    })
}

fn cactus(summary: &Summary) -> String {
    let range = times(summary);
    let curve = |(solver, name)| {
        let runs = summary.files.values().filter_map(|row| summary.run(row, solver));
        let mut times = Vec::from_iter(runs.filter(|run| run.is_solved()).map(|run| run.seconds));
        times.stable_sort_by(f64::total_cmp);
        let points = (1..).map(f64::from).zip(times.iter().map(|time| time.max(range.start)));
        Curve { name: format!("{name} ({})", times.len()), solver, points: points.collect() }
    };
    let all = Vec::from_iter(summary.solvers().into_iter().enumerate().map(curve));
    let files = 0.0..summary.files.len() as f64;
    curves(summary, &all, files, range, ["files solved", "seconds for each file"])
}

fn by_level(summary: &Summary, levels: &[Level], title: &str, mean: fn(&Level) -> f64) -> String {
    let curve = |(solver, name): (usize, &&str)| {
        let own = levels.iter().filter(|level| level.setting == solver && mean(level) > 0.0);
        let points = Vec::from_iter(own.map(|level| (level.level.into(), mean(level))));
        (!points.is_empty()).then(|| Curve { name: name.to_string(), solver, points })
    };
    let all = Vec::from_iter(summary.settings.iter().enumerate().filter_map(curve));
    let means = || all.iter().flat_map(|curve| &curve.points).map(|point| point.1);
    let top = 10f64.powf(means().fold(10.0, f64::max).log10().ceil());
    let [first, last] = [0, levels.len() - 1].map(|at| f64::from(levels[at].level));
    curves(
        summary,
        &all,
        first - 0.25..last + 0.25,
        means().fold(1.0, f64::min)..top,
        ["level", title],
    )
}

/// A scatter plot, with what the page needs to put its own points on it.
pub struct Scatter {
    pub svg: String,
    /// The seconds at both ends of an axis. Unsolved files lie at the far end.
    pub seconds: Range<f64>,
    /// The pixels of the corners where both times are least, and greatest.
    pub corners: [(i32, i32); 2],
}

/// The times of two settings against each other, or with `None` the empty frame.
pub fn scatter(summary: &Summary, pair: Option<[usize; 2]>) -> Scatter {
    let Range { start, end: limit } = times(summary);
    let (end, mut corners) = (limit * (limit / start).powf(0.05), [(0, 0); 2]);
    let names = pair.map_or(["", ""], |pair| pair.map(|at| summary.settings[at]));
    let svg = canvas((540, 540), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(16)
            .margin_top(34)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d((start..end).log_scale(), (start..end).log_scale())?;
        let [x_title, y_title] = names.map(|name| format!("{} (seconds)", printable(name)));
        chart
            .configure_mesh()
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .x_desc(x_title)
            .y_desc(y_title)
            .label_style(FONT)
            .bold_line_style(GRID)
            .max_light_lines(0)
            .draw()?;
        corners = [start, end].map(|time| chart.backend_coord(&(time, time)));
        chart.draw_series(LineSeries::new([(start, start), (end, end)], GREY))?;
        let border = [(start, limit), (limit, limit), (limit, start)];
        chart.draw_series(DashedLineSeries::new(border, 4, 4, GREY.into()))?;
        let kinds =
            [(Answer::Sat, COLOURS[0]), (Answer::Unsat, COLOURS[1]), (Answer::Unknown, GREY)];
        for ((answer, colour), left) in kinds.into_iter().zip([90, 150, 225]) {
            let name = if answer.is_decided() { answer.name() } else { "solved by neither" };
            let text = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
            area.draw(&Circle::new((left, 14), 4, colour.filled()))?;
            area.draw_text(name, &text, (left + 10, 14))?;
            let place = |run: &Run| if run.is_solved() { run.seconds.max(start) } else { end };
            let points = summary.files.values().filter_map(|row| {
                let [a, b] = pair?.map(|at| row[at]);
                let solved = [a?, b?].into_iter().find(|run| run.is_solved());
                (solved.map_or(Answer::Unknown, |run| run.answer) == answer)
                    .then_some((place(a?), place(b?)))
            });
            chart
                .draw_series(points.map(|point| Circle::new(point, 3, colour.mix(0.6).filled())))?;
        }
        Ok(())
    });
    Scatter { svg, seconds: start..end, corners }
}
