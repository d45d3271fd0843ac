//! A colour picture: ridges at dusk, and their reflection.

use crate::paint::{Color, bell, gradient, grid, levels, mix, noise, ramp, rgb, rough};

pub const WIDTH: u32 = 900;
pub const HEIGHT: u32 = 600;
const SHORE: u32 = 390;
const SUN: (f64, f64) = (585.0, 205.0);
const SKY: [u32; 6] = [0x171a45, 0x453075, 0xa9487f, 0xf57f62, 0xffc37d, 0xffe2a8];
/// From far to near: the height above the shore, the size of the peaks, and the colour.
const RIDGES: [(f64, f64, u32); 5] = [
    (140.0, 150.0, 0xc2668a),
    (105.0, 135.0, 0x8f4a80),
    (70.0, 110.0, 0x5d346e),
    (38.0, 80.0, 0x352454),
    (12.0, 44.0, 0x171532),
];

pub fn pixels() -> Vec<u8> {
    let crests: Vec<_> = (0..WIDTH).map(|x| crests_at(x.into())).collect();
    let land: Vec<_> = grid(WIDTH, SHORE).map(|(x, y)| land(x, y, &crests[x as usize])).collect();
    let water = grid(WIDTH, HEIGHT - SHORE).map(|(x, depth)| water(x, depth, &land));
    land.iter().copied().chain(water).flat_map(levels).collect()
}

/// The row where each ridge begins. They dip towards the sun.
fn crests_at(x: f64) -> [f64; RIDGES.len()] {
    let valley = 1.0 - 0.3 * bell(x - SUN.0, 190.0);
    RIDGES.map(|(height, size, _)| {
        f64::from(SHORE) - (height + size * (rough(x / 150.0, height, 7) - 0.42)) * valley
    })
}

fn land(x: f64, y: f64, crests: &[f64]) -> Color {
    let from_sun = (x - SUN.0).hypot(y - SUN.1);
    let mut color = gradient(&SKY, y / 320.0);
    let cloud = ramp(0.5, 0.78, rough(x / 260.0, y / 30.0, 4)) * bell(y - 125.0, 85.0);
    color = mix(color, rgb(0xffa98a), 0.65 * cloud);
    color = mix(color, rgb(0xffdca0), 0.7 * bell(from_sun, 115.0));
    color = mix(color, rgb(0xfffae6), ramp(35.0, 32.0, from_sun));
    for (&(_, _, rock), &crest) in RIDGES.iter().zip(crests).filter(|&(_, crest)| y > crest - 1.0) {
        let misty = mix(rgb(rock), rgb(0xf59a86), 0.4 * ramp(0.0, 110.0, y - crest));
        color =
            mix(color, mix(misty, rgb(0xffb880), 0.35 * bell(from_sun, 130.0)), ramp(-1.0, 0.5, y - crest));
    }
    color
}

fn water(x: f64, depth: f64, land: &[Color]) -> Color {
    let wave = noise(x / (30.0 + depth / 2.0), 9.0 * (depth + 4.0).sqrt()) - 0.5;
    let column = (x + wave * depth / 5.0).clamp(0.0, f64::from(WIDTH - 1));
    let row = (f64::from(SHORE - 1) - 1.25 * depth + wave * depth / 9.0).max(0.0);
    let mirrored = land[row as usize * WIDTH as usize + column as usize];
    let glint = bell(x - SUN.0, 22.0 + depth / 4.0) * ramp(0.05, 0.45, wave) * ramp(20.0, 120.0, depth);
    mix(mix(mirrored, rgb(0x141a40), 0.18 + depth / 600.0), rgb(0xffe3b0), 0.7 * glint)
}
