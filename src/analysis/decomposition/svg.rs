//! The picture of a decomposed plane. It is written directly, since curves need coordinates finer
//! than the whole pixels of the plotting library.

use std::ops::Range;

use super::{Column, Plane};
use crate::analysis::markup::escaped;

/// The corner and the side of the square frame.
const LEFT: f64 = 70.0;
const TOP: f64 = 16.0;
const SIDE: f64 = 600.0;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const CURVES: [&str; 6] = ["#0072b2", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9", "#000"];

const STYLE: &str = "text{font:15px sans-serif;fill:#222}\
    .name{font:italic 19px serif}\
    .region{fill:#b5e3d4}\
    .solution{fill:none;stroke:#009e73;stroke-width:6;stroke-opacity:.55}\
    .cylinder{stroke:#888;stroke-dasharray:5 4}\
    .curve{fill:none;stroke-width:1.8;stroke-linejoin:round}\
    .frame{fill:none;stroke:#222}\
    .false{fill:#fff;stroke:#333}\
    .true{fill:#00694d;stroke:#00694d}";

/// Maps the plane to the frame.
struct View([Range<f64>; 2]);

impl View {
    /// Of the lines that show the most sections, the one nearest to the middle of the column.
    fn best_line<'a>(&self, column: &'a Column) -> Option<&'a (f64, Vec<f64>)> {
        let hidden = |heights: &[f64]| {
            heights.iter().filter(|&&y| self.share(1, y) > 0.97 || self.share(1, y) < 0.03).count()
        };
        let lines = column.lines.iter().enumerate();
        lines
            .min_by_key(|(at, line)| (hidden(&line.1), at.abs_diff(column.lines.len() / 2)))
            .map(|entry| entry.1)
    }

    fn share(&self, axis: usize, value: f64) -> f64 {
        let Range { start, end } = self.0[axis];
        ((value - start) / (end - start)).clamp(-20.0, 20.0)
    }

    fn x(&self, x: f64) -> f64 {
        LEFT + SIDE * self.share(0, x)
    }

    fn y(&self, y: f64) -> f64 {
        TOP + SIDE * (1.0 - self.share(1, y))
    }

    fn points(&self, points: impl Iterator<Item = (f64, f64)>) -> String {
        Vec::from_iter(points.map(|(x, y)| format!("{:.1},{:.1}", self.x(x), self.y(y)))).join(" ")
    }
}

/// The lower and the upper end of a cell on one line.
fn ends(heights: &[f64], cell: usize) -> [f64; 2] {
    let low = cell.checked_sub(1).map_or(f64::NEG_INFINITY, |below| heights[below / 2]);
    [low, heights.get(cell / 2).copied().unwrap_or(f64::INFINITY)]
}

fn edge(column: &Column, cell: usize, side: usize) -> impl DoubleEndedIterator<Item = (f64, f64)> {
    column.lines.iter().map(move |(x, heights)| (*x, ends(heights, cell)[side]))
}

fn dot(x: f64, y: f64, holds: bool) -> String {
    format!("<circle class='{holds}' cx='{x:.1}' cy='{y:.1}' r='3'/>\n")
}

fn line(class: &str, [x1, y1, x2, y2]: [f64; 4]) -> String {
    format!("<path class='{class}' d='M{x1:.1},{y1:.1}L{x2:.1},{y2:.1}'/>\n")
}

pub fn picture(plane: &Plane, names: [String; 2]) -> String {
    let view = View(plane.view.clone());
    // From the back to the front.
    let [mut regions, mut lines, mut curves, mut dots] = [const { String::new() }; 4];
    for (at, column) in plane.columns.iter().enumerate() {
        let (is_line, sampled) = (at % 2 == 1, view.best_line(column));
        if is_line {
            let x = view.x(column.span.start);
            lines += &line("cylinder", [x, TOP, x, TOP + SIDE]);
        }
        for (cell, &holds) in column.holds.iter().enumerate() {
            let outline = || view.points(edge(column, cell, 0).chain(edge(column, cell, 1).rev()));
            match (is_line, cell % 2 == 1) {
                (false, false) if holds => {
                    regions += &format!("<polygon class='region' points='{}'/>\n", outline())
                }
                (true, false) if holds => {
                    lines += &format!("<polyline class='solution' points='{}'/>\n", outline())
                }
                (false, true) => {
                    let points = view.points(edge(column, cell, 0));
                    if holds {
                        lines += &format!("<polyline class='solution' points='{points}'/>\n");
                    }
                    let colour = CURVES[column.curves[cell / 2] % CURVES.len()];
                    curves +=
                        &format!("<polyline class='curve' stroke='{colour}' points='{points}'/>\n");
                }
                _ => {}
            }
            // Any point of a cell is a sample of it. The middle of what is visible reads best.
            if let Some((x, heights)) = sampled {
                let [low, high] = ends(heights, cell);
                let (low, high) = (low.max(view.0[1].start), high.min(view.0[1].end));
                if low <= high {
                    dots += &dot(view.x(*x), view.y(low.midpoint(high)), holds);
                }
            }
        }
    }
    let (width, height) = (LEFT + SIDE + 20.0, TOP + SIDE + 92.0);
    let frame = format!("x='{LEFT}' y='{TOP}' width='{SIDE}' height='{SIDE}'");
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}'>\n\
         <title>A cylindrical algebraic decomposition with {} cells</title>\n\
         <style>{STYLE}</style>\n<rect width='100%' height='100%' fill='#fff'/>\n\
         <clipPath id='frame'><rect {frame}/></clipPath>\n\
         <g clip-path='url(#frame)'>\n{regions}{lines}{curves}{dots}</g>\n\
         <rect class='frame' {frame}/>\n{}{}</svg>\n",
        plane.columns.iter().map(|column| column.holds.len()).sum::<usize>(),
        axes(&view, names.map(|name| escaped(&name))),
        legend(TOP + SIDE + 72.0),
    )
}

/// For a plane in which nothing depends on the height.
pub fn number_line(plane: &Plane, name: &str) -> String {
    let (view, y) = (View(plane.view.clone()), TOP + 20.0);
    let (mut lines, mut dots) = (line("frame", [LEFT, y, LEFT + SIDE, y]), String::new());
    for (at, column) in plane.columns.iter().enumerate() {
        let (start, end, holds) =
            (view.x(column.span.start), view.x(column.span.end), column.holds[0]);
        if at % 2 == 0 && holds {
            lines += &line("solution", [start, y, end, y]);
        } else if at % 2 == 1 && plane.columns[at - 1..=at + 1].iter().any(|c| c.holds[0] != holds)
        {
            dots += &dot(start, y, holds);
        }
    }
    let (width, height, name) = (LEFT + SIDE + LEFT, y + 70.0, escaped(name));
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}'>\n\
         <title>A set of values of {name}</title>\n\
         <style>{STYLE}</style>\n<rect width='100%' height='100%' fill='#fff'/>\n{lines}{}{dots}</svg>\n",
        horizontal_axis(&view, y + 6.0, &name),
    )
}

/// Boxes in one or two dimensions on which a formula is true or false, in a square of this radius.
pub fn paving(tiles: &[(Vec<Range<f64>>, bool)], radius: f64, names: &[String]) -> String {
    let (view, mut boxes) = (View([-radius..radius, -radius..radius]), String::new());
    let class = |truth| if truth { "region" } else { "outside" };
    for (sides, truth) in tiles {
        let (x, y) = (&sides[0], sides.get(1).unwrap_or(&view.0[1]));
        let corners = [(x.start, y.start), (x.end, y.start), (x.end, y.end), (x.start, y.end)];
        let points = view.points(corners.into_iter());
        boxes += &format!("<polygon class='{}' points='{points}'/>\n", class(*truth));
    }
    let axes = match names {
        [x, y] => axes(&view, [escaped(x), escaped(y)]),
        _ => horizontal_axis(&view, TOP + SIDE, &escaped(&names[0])),
    };
    let (width, height, y) = (LEFT + SIDE + 20.0, TOP + SIDE + 92.0, TOP + SIDE + 72.0);
    let keys =
        [(class(true), "formula holds"), (class(false), "formula fails"), ("frame", "unknown")];
    let legend = keys.iter().zip([LEFT, LEFT + 150.0, LEFT + 300.0]).map(|((class, label), x)| {
        format!("<rect class='{class}' x='{x}' y='{}' width='22' height='14'/>\n", y - 7.0)
            + &text(x + 28.0, y + 5.0, "start", label)
    });
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}'>\n\
         <title>Inner and outer approximations of a set</title>\n\
         <style>{STYLE}.outside{{fill:#ccc}}</style>\n<rect width='100%' height='100%' fill='#fff'/>\n{boxes}\
         <rect class='frame' x='{LEFT}' y='{TOP}' width='{SIDE}' height='{SIDE}'/>\n{axes}{}</svg>\n",
        String::from_iter(legend),
    )
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{content}</text>\n")
}

fn horizontal_axis(view: &View, bottom: f64, name: &str) -> String {
    let mut svg = String::new();
    for (value, label) in ticks(&view.0[0]) {
        let x = view.x(value);
        svg += &(line("frame", [x, bottom, x, bottom + 5.0])
            + &text(x, bottom + 22.0, "middle", &label));
    }
    let (x, y) = (LEFT + SIDE / 2.0, bottom + 44.0);
    svg + &format!("<text class='name' x='{x}' y='{y}' text-anchor='middle'>{name}</text>\n")
}

fn axes(view: &View, [horizontal, vertical]: [String; 2]) -> String {
    let mut svg = horizontal_axis(view, TOP + SIDE, &horizontal);
    for (value, label) in ticks(&view.0[1]) {
        let y = view.y(value);
        svg +=
            &(line("frame", [LEFT - 5.0, y, LEFT, y]) + &text(LEFT - 9.0, y + 5.0, "end", &label));
    }
    let middle = TOP + SIDE / 2.0;
    svg + &format!(
        "<text class='name' transform='translate(18 {middle}) rotate(-90)' text-anchor='middle'>{vertical}</text>\n"
    )
}

/// Multiples of 1, 2 or 5 times a power of ten, with their labels.
fn ticks(range: &Range<f64>) -> Vec<(f64, String)> {
    let rough = (range.end - range.start) / 10.0;
    let exponent = rough.log10().floor();
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * 10f64.powf(exponent));
    let step = steps.find(|&step| step >= rough).unwrap_or(10f64.powf(exponent + 1.0));
    let first = (range.start / step).ceil();
    let values =
        (0..=10).map(|i| (first + f64::from(i)) * step).filter(|&value| value <= range.end);
    let label = |value: f64| match (-(step.log10() + 1e-9).floor()) as i32 {
        places @ -4..=5 => format!("{value:.0$}", places.max(0) as usize),
        _ => format!("{value:.2e}"),
    };
    values.map(|value| (value, label(value).replace('-', "−"))).collect()
}

fn legend(y: f64) -> String {
    let label = |x: f64, content| text(LEFT + x, y + 5.0, "start", content);
    [
        format!("<rect class='region' x='{LEFT}' y='{}' width='22' height='14'/>\n", y - 7.0),
        label(28.0, "formula holds"),
        line("cylinder", [LEFT + 150.0, y, LEFT + 173.0, y]),
        label(179.0, "cylinder boundary"),
        dot(LEFT + 335.0, y, true),
        label(344.0, "true sample"),
        dot(LEFT + 460.0, y, false),
        label(469.0, "false sample"),
    ]
    .concat()
}
