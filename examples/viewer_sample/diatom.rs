//! An exchange stack: X-ray absorption in a silica shell, with grains of two oxides of iron.

use std::f64::consts::TAU;

use crate::paint::{bell, grid, noise, ramp, random};

pub const WIDTH: u32 = 440;
pub const HEIGHT: u32 = 320;
const RADIUS: f64 = 146.0;
const SECTORS: f64 = 14.0;
const GRAINS: i32 = 18;
/// Each absorption line's energy, width and strength.
const FERROUS: [(f64, f64, f64); 3] = [(707.8, 0.9, 1.0), (710.2, 1.1, 0.3), (720.6, 1.5, 0.24)];
const FERRIC: [(f64, f64, f64); 4] =
    [(707.9, 0.6, 0.35), (709.6, 0.9, 1.0), (721.2, 0.9, 0.2), (723.1, 1.0, 0.24)];

pub fn energies() -> impl Iterator<Item = f64> {
    (0..51).map(|index| 703.0 + f64::from(index) / 2.0)
}

/// The optical density in thousandths.
pub fn frames() -> Vec<i16> {
    let grains: Vec<_> = (0..GRAINS).map(grain).collect();
    let amounts = |(x, y): (f64, f64)| {
        let (x, y) = (x - f64::from(WIDTH) / 2.0, y - f64::from(HEIGHT) / 2.0);
        let shell = silica(x, y);
        // The shell has a trace of iron too, which is more oxidised towards its rim.
        let oxidised = ramp(0.0, RADIUS, x.hypot(y));
        let mut amounts = [shell, 0.3 * shell * (1.0 - oxidised), 0.3 * shell * oxidised];
        for (index, &(left, top, size)) in grains.iter().enumerate() {
            if (x - left).abs().max((y - top).abs()) < 2.0 * size {
                let edge = size * (0.65 + 0.7 * noise(x / 6.0, y / 6.0));
                amounts[1 + index % 2] += ramp(edge, 0.2 * edge, (x - left).hypot(y - top));
            }
        }
        amounts
    };
    let specimen: Vec<_> = grid(WIDTH, HEIGHT).map(amounts).collect();
    let mut frames = Vec::new();
    for energy in energies() {
        let (shell, ferrous, ferric) = (760.0, absorption(&FERROUS, energy), absorption(&FERRIC, energy));
        frames.extend(specimen.iter().map(|it| (it[0] * shell + it[1] * ferrous + it[2] * ferric) as i16));
    }
    frames
}

fn absorption(lines: &[(f64, f64, f64)], energy: f64) -> f64 {
    let peaks = lines.iter().map(|&(at, width, strength)| strength / (1.0 + ((energy - at) / width).powi(2)));
    700.0 * (peaks.sum::<f64>() + 0.04 + 0.08 * ramp(707.0, 713.0, energy))
}

/// Where a grain lies from the middle, and its size.
fn grain(index: i32) -> (f64, f64, f64) {
    let (across, down) = (f64::from(WIDTH - 40), f64::from(HEIGHT - 40));
    ((random(index, 11) - 0.5) * across, (random(index, 12) - 0.5) * down, 6.0 + 9.0 * random(index, 13))
}

/// The shell's thickness: a disc with a rim and ribs, pierced by rings of pores.
fn silica(x: f64, y: f64) -> f64 {
    let (radius, turn) = (x.hypot(y), y.atan2(x) / TAU);
    if radius > RADIUS + 4.0 {
        return 0.0;
    }
    // How far round the circle it is to the nearest of `count` spokes.
    let to_spoke =
        |count: f64, phase: f64| ((turn * count + phase + count).fract() - 0.5).abs() / count * TAU * radius;
    let ring = (radius / 11.0).round();
    let pores = SECTORS * (ring * 0.42).round().max(1.0);
    let to_pore = to_spoke(pores, 0.0).hypot(radius - 11.0 * ring);
    let pore =
        if (3.0..=11.0).contains(&ring) { ramp(2.6 + ring / 5.5, 0.8 + ring / 5.5, to_pore) } else { 0.0 };
    let rib = bell(to_spoke(SECTORS, 0.5), 2.2) * ramp(18.0, 34.0, radius) * ramp(134.0, 126.0, radius);
    let rim = ramp(128.0, 133.0, radius) * (0.12 + 0.3 * ramp(0.6, 2.2, to_spoke(9.0 * SECTORS, 0.0)));
    let face =
        0.42 + 0.1 * (turn * TAU * SECTORS / 2.0).sin() * radius / RADIUS + 0.06 * noise(x / 9.0, y / 9.0);
    let boss = 0.35 * bell(radius - 21.0, 3.0) + 0.3 * bell(radius, 9.0) + 0.25 * bell(radius - 129.0, 2.0);
    (face * (1.0 - 0.88 * pore) + 0.4 * rib + rim + boss) * ramp(RADIUS + 2.0, RADIUS - 2.0, radius)
}
