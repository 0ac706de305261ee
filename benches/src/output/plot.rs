//! Committed ops per second against threads, one line per contender, as in the paper's figures.

use plotters::prelude::*;

use super::{distinct, table};
use crate::contenders::Contender;
use crate::measure::Row;

const SIZE: (u32, u32) = (770, 400);
const LEGEND_WIDTH: u32 = 170;
const FONT: (&str, u32) = ("sans-serif", 16);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for the yellow.
/// Two dark ones follow.
const COLORS: [RGBColor; 10] = [
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(204, 121, 167),
    RGBColor(153, 153, 153),
    RGBColor(51, 34, 136),
    RGBColor(136, 34, 85),
];

const LONGEST_STEM: usize = 100;
const LONGEST_TITLE: usize = 50;

/// Cuts the middle out of a long name. Its end names the phase, and tells one plot from another.
fn shortened(name: &str, longest: usize) -> String {
    let chars: Vec<char> = name.chars().collect();
    if chars.len() <= longest {
        return name.to_owned();
    }
    let (start, end) = (&chars[..longest / 2 - 1], &chars[chars.len() - longest / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}

/// A name that is safe in any file system, whatever the workload is called.
pub fn file_name(workload: &str) -> String {
    shortened(workload, LONGEST_STEM).replace(|c: char| !c.is_ascii_alphanumeric(), "-") + ".svg"
}

/// XML has no way to write some characters, even escaped.
fn title(workload: &str) -> String {
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    shortened(workload, LONGEST_TITLE).replace(is_unwritable, "?")
}

/// Plots the rows of one workload. The whiskers span the slowest and the fastest run.
pub fn svg(workload: &str, rows: &[Row]) -> anyhow::Result<String> {
    let mut rows: Vec<&Row> = rows.iter().filter(|r| r.workload == workload).collect();
    rows.sort_by_key(|row| row.threads);
    let mut svg = String::new();
    draw(&SVGBackend::with_string(&mut svg, SIZE).into(), &title(workload), &rows)?;
    Ok(svg)
}

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;

fn draw(page: &Area<'_>, title: &str, rows: &[&Row]) -> anyhow::Result<()> {
    // The thread counts stand at even steps, which for powers of two is a logarithmic axis.
    let threads = distinct(rows.iter().map(|row| row.threads));
    let x = |row: &Row| threads.partition_point(|&count| count < row.threads);
    let x = |row: &Row| SegmentValue::CenterOf(x(row));
    let fastest = rows.iter().map(|row| row.ops_per_second_max);
    let top = 1.05 * fastest.fold(1.0, f64::max);

    let (title, x_label) = match rows.first().and_then(|row| row.simulated_transfer_ns) {
        Some(price) => (
            format!("{title} (simulated)"),
            format!("simulated cores, {price} ns to move a cache line"),
        ),
        None => (title.to_owned(), "threads".to_owned()),
    };

    page.fill(&WHITE)?;
    let (plot, legend) = page.split_horizontally(SIZE.0 - LEGEND_WIDTH);
    let steps = 0..threads.len().max(2) - 1;
    let mut chart = ChartBuilder::on(&plot)
        .caption(title, (FONT.0, 20))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(76)
        .build_cartesian_2d(steps.into_segmented(), 0.0..top)?;
    chart
        .configure_mesh()
        .disable_x_mesh()
        .y_max_light_lines(0)
        .label_style(FONT)
        .x_desc(x_label)
        .y_desc("committed ops/s")
        .x_label_formatter(&|step| match step {
            SegmentValue::CenterOf(step) if *step < threads.len() => threads[*step].to_string(),
            _ => String::new(),
        })
        .y_label_formatter(&|&rate| table::rate(rate))
        .draw()?;

    let mut legend_y = 50;
    for (&contender, color) in Contender::all().iter().zip(COLORS.iter().cycle()) {
        let own = || rows.iter().filter(move |row| row.contender == contender);
        if own().next().is_none() {
            continue;
        }
        let line = color.stroke_width(2 + u32::from(contender == Contender::Txgraph));
        let medians = own().map(|row| (x(row), row.ops_per_second));
        chart.draw_series(LineSeries::new(medians, line.filled()).point_size(3))?;
        chart.draw_series(own().map(|row| {
            let ends = [row.ops_per_second_min, row.ops_per_second_max];
            PathElement::new(ends.map(|rate| (x(row), rate)), color)
        }))?;

        legend.draw(&PathElement::new([(0, legend_y), (20, legend_y)], line))?;
        legend.draw(&Text::new(contender.to_string(), (26, legend_y - 6), FONT))?;
        legend_y += 22;
    }
    Ok(page.present()?)
}
