//! A trajectory's velocities, as shares of their limits.

use cellgraph_planner::Trajectory;
use cellgraph_scene::{Limit, Scene};

use super::page::{BAND, FRAME, GAP, PATH_COLOUR, Section};
use super::svg::{Outline, Svg};

const SIZE: [f64; 2] = [660.0, 170.0];
const LEFT: f64 = 56.0;
const MOST_POINTS: usize = 1500;
const COLOURS: [&str; 8] =
    ["#1f5fbf", "#e08214", "#16834a", "#8e44ad", "#17a2b8", "#8c564b", "#d6479e", "#555555"];
const LINE: f64 = 18.0;

pub fn section<'a>(scene: &'a Scene, trajectory: &'a Trajectory) -> Section<'a> {
    let ([width, height], is_signed) =
        (SIZE, scene.limits.iter().any(|it| it.axes.len() == 1) || scene.space.drive().is_some());
    let (mut x, mut y) = (LEFT, BAND + height + 2.2 * LINE);
    let legend = Vec::from_iter(scene.limits.iter().map(|limit| {
        let text = format!("{}: {}", limit.name, limit.most[0].unwrap_or(f64::INFINITY));
        let own = 34.0 + 7.0 * text.chars().count() as f64;
        (x, y) =
            if x > LEFT && x + own > LEFT + width { (LEFT + own, y + LINE) } else { (x + own, y) };
        ([x - own, y], text)
    }));
    let draw = move |svg: &mut Svg| {
        let (duration, lowest) =
            (trajectory.duration().max(f64::MIN_POSITIVE), if is_signed { -1.1 } else { -0.05 });
        let pixel = |time: f64, share: f64| {
            [LEFT + width * time / duration, BAND + height * (1.1 - share) / (1.1 - lowest)]
        };
        svg.text([LEFT, BAND - 7.0], "velocities, against their limits", "");
        svg.path(
            &Outline::polygon(
                [(0.0, lowest), (duration, lowest), (duration, 1.1), (0.0, 1.1)]
                    .map(|(a, b)| pixel(a, b)),
            ),
            FRAME,
        );
        let dashed = format!("stroke=\"{PATH_COLOUR}\" stroke-dasharray=\"5 4\"");
        for (share, label, style) in
            [(1.0, "limit", &*dashed), (0.0, "0", FRAME), (-1.0, "−limit", &dashed)]
                .into_iter()
                .filter(|it| it.0 > lowest)
        {
            svg.path(&Outline::line([pixel(0.0, share), pixel(duration, share)]), style);
            svg.text([LEFT - 6.0, pixel(0.0, share)[1] + 4.0], label, "text-anchor=\"end\"");
        }
        svg.text([LEFT, BAND + height + 16.0], "0 s", "");
        svg.text(
            [LEFT + width, BAND + height + 16.0],
            &format!("{:.2} s", trajectory.duration()),
            "text-anchor=\"end\"",
        );
        for ((limit, colour), ([x, y], text)) in
            scene.limits.iter().zip(COLOURS.iter().cycle()).zip(legend)
        {
            let moments =
                trajectory.moments().step_by(trajectory.times.len().div_ceil(MOST_POINTS));
            let line = moments.map(|(time, [state, velocity, _])| {
                pixel(time, share(scene, limit, state, velocity))
            });
            svg.path(
                &Outline::line(line),
                format_args!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.6\""),
            );
            svg.circle([x + 5.0, y - 4.5], 5.0, format_args!("fill=\"{colour}\""));
            svg.text([x + 15.0, y], &text, "");
        }
    };
    Section { size: [LEFT + width + GAP, y + GAP], draw: Box::new(draw) }
}

/// With a sign, for one number or for driving backwards.
fn share(scene: &Scene, limit: &Limit, state: &[f64], velocity: &[f64]) -> f64 {
    let sign = match velocity[limit.axes.clone()] {
        [only] => only,
        [x, y] if scene.space.drive().is_some() => x * state[2].cos() + y * state[2].sin(),
        _ => 1.0,
    };
    limit.share(0, velocity).copysign(sign)
}
