//! Each instruction against values worked out from the PTX ISA, or against Rust's own arithmetic.

use crate::harness::run;

/// Runs `code` in two lanes, so on the vector path, and returns the register `result`.
#[track_caller]
fn evaluate(code: &str, result: &str) -> u64 {
    let widen = match &result[..2] {
        "%p" => format!("selp.u64 %d7, 1, 0, {result};"),
        "%h" => format!("cvt.u64.u16 %d7, {result};"),
        "%r" => format!("cvt.u64.u32 %d7, {result};"),
        _ => format!("mov.b64 %d7, {result};"),
    };
    let store = "mad.wide.u32 %d6, %t, 8, %out; st.u64 [%d6], %d7;";
    let words = run(&format!("{code}; {widen} {store}"), 1, 2).words;
    u64::from(words[1]) << 32 | u64::from(words[0])
}

/// Each case is some instructions, and the value of the last one's first operand.
#[track_caller]
fn check(cases: &[(&str, u64)]) {
    for &(code, expected) in cases {
        let last = code.rsplit(';').next().unwrap();
        let result = last.split_whitespace().nth(1).unwrap().trim_end_matches(',');
        let found = evaluate(code, result);
        assert_eq!(found, expected, "{code}: {found:#x}, not {expected:#x}");
    }
}

#[test]
fn integer_arithmetic_agrees_with_rust_in_every_width() {
    let mut random = fastrand::Rng::with_seed(7);
    macro_rules! compare {
        ($name:literal, $register:literal, $int:ty, $unsigned:ty, $wide:ty) => {
            let mut values = vec![<$int>::MIN, <$int>::MAX, 1, !0];
            values.extend((0..3).map(|_| random.u64(..) as $int | 1));
            for (a, b) in values.iter().flat_map(|&a| values.iter().map(move |&b| (a, b))) {
                if b == 0 {
                    continue;
                }
                let expected: [(&str, $int); 8] = [
                    ("add", a.wrapping_add(b)),
                    ("sub", a.wrapping_sub(b)),
                    ("mul.lo", a.wrapping_mul(b)),
                    ("mul.hi", ((a as $wide * b as $wide) >> <$int>::BITS) as $int),
                    ("div", a.checked_div(b).unwrap_or(a)),
                    ("rem", a.wrapping_rem(b)),
                    ("min", a.min(b)),
                    ("max", a.max(b)),
                ];
                for (operation, value) in expected {
                    let code = format!("{operation}.{} {}, {a}, {b}", $name, $register);
                    check(&[(&code, value as $unsigned as u64)]);
                }
                let relations =
                    [("eq", a == b), ("ne", a != b), ("lt", a < b), ("le", a <= b), ("gt", a > b)];
                for (relation, holds) in relations.into_iter().chain([("ge", a >= b)]) {
                    check(&[(&format!("setp.{relation}.{} %p0, {a}, {b}", $name), holds.into())]);
                }
            }
        };
    }
    compare!("u16", "%h0", u16, u16, u32);
    compare!("s16", "%h0", i16, u16, i32);
    compare!("u32", "%r0", u32, u32, u64);
    compare!("s32", "%r0", i32, u32, i64);
    compare!("u64", "%d0", u64, u64, u128);
    compare!("s64", "%d0", i64, u64, i128);
}

#[test]
fn wide_products_and_carries() {
    check(&[
        ("mul.wide.s32 %d0, -2, 3", -6_i64 as u64),
        ("mul.wide.u32 %d0, -1, 2", 0x1_ffff_fffe),
        ("mul.wide.s16 %r0, -2, 3", 0xffff_fffa),
        ("mad.lo.s32 %r0, -2, 3, 10", 4),
        ("mad.hi.u32 %r0, 0x80000000, 6, 1", 4),
        ("mad.wide.u32 %d0, 0x80000000, 4, 0x100000000", 0x3_0000_0000),
        ("neg.s16 %h0, 1", 0xffff),
        ("abs.s32 %r0, -5", 5),
        ("add.cc.u64 %d0, -1, 1; addc.u64 %d0, 5, 0", 6),
        ("add.cc.u32 %r0, -2, 1; addc.u32 %r0, 5, 0", 5),
        ("add.cc.u32 %r0, -1, 1; addc.cc.u32 %r0, -1, 0; addc.u32 %r0, 0, 0", 1),
        ("sub.cc.s64 %d0, 0, 1; subc.cc.s64 %d0, 5, 2", 2),
    ]);
}

#[test]
fn logic_and_shifts() {
    check(&[
        ("and.b32 %r0, 12, 10", 8),
        ("or.b16 %h0, 12, 10", 14),
        ("xor.b64 %d0, 12, -1", !12),
        ("not.b16 %h0, 1", 0xfffe),
        ("mov.pred %p1, -1; not.pred %p0, %p1", 0),
        ("mov.pred %p1, 0; or.pred %p0, %p1, !%p1", 1),
        ("shl.b32 %r0, 3, 31", 0x8000_0000),
        ("shl.b32 %r0, 3, 32", 0),
        ("shl.b64 %d0, 3, 64", 0),
        ("shr.u64 %d0, -1, 200", 0),
        ("shr.u16 %h0, -1, 4", 0xfff),
        ("shr.s32 %r0, -16, 2", 0xffff_fffc),
        ("shr.s16 %h0, -16, 99", 0xffff),
        ("shf.l.wrap.b32 %r0, 0x12345678, 0x9abcdef0, 40", 0xbcde_f012),
        ("shf.r.wrap.b32 %r0, 0x12345678, 0x9abcdef0, 8", 0xf012_3456),
        ("shf.l.clamp.b32 %r0, 0x12345678, 0x9abcdef0, 40", 0x1234_5678),
        ("shf.r.clamp.b32 %r0, 0x12345678, 0x9abcdef0, 40", 0x9abc_def0),
    ]);
}

#[test]
fn bit_fields() {
    check(&[
        ("popc.b64 %r0, -2", 63),
        ("clz.b32 %r0, 0", 32),
        ("clz.b64 %r0, 255", 56),
        ("brev.b32 %r0, 6", 0x6000_0000),
        ("brev.b64 %d0, 1", 1 << 63),
        ("bfe.u32 %r0, 0xabcd, 4, 8", 0xbc),
        ("bfe.u32 %r0, -1, 28, 8", 0xf),
        ("bfe.u64 %d0, -1, 0, 64", u64::MAX),
        ("bfe.s32 %r0, 0xabcd, 4, 8", 0xffff_ffbc),
        ("bfe.s32 %r0, 0x80000000, 40, 3", 0xffff_ffff),
        ("bfe.s32 %r0, -1, 4, 0", 0),
        ("bfi.b32 %r0, 0x1ff, 0x12345678, 8, 8", 0x1234_ff78),
        ("bfi.b32 %r0, 0xff, 0, 28, 8", 0xf000_0000),
        ("prmt.b32 %r0, 0x33221100, 0x77665544, 0x0527", 0x0055_2277),
        ("prmt.b32 %r0, 0x8000, 0, 0x9981U", 0xffff_0080),
    ]);
}

#[test]
fn moves_and_conversions() {
    check(&[
        ("mov.b64 %d0, {1, 2}", 0x2_0000_0001),
        ("mov.b64 %d0, {1, 2, 3, 4}", 0x0004_0003_0002_0001),
        ("mov.b64 {_, %r1}, 0x500000006; mov.u32 %r0, %r1", 5),
        ("cvt.u16.u64 %h0, 0x12345", 0x2345),
        ("mov.u32 %r1, 0x180; cvt.s32.s8 %r0, %r1", 0xffff_ff80),
        ("mov.u16 %h1, 0x180; cvt.u32.u8 %r0, %h1", 0x80),
        ("cvt.s8.s32 %r0, 0x180", 0xffff_ff80),
        ("cvt.u64.s32 %d0, -1", u64::MAX),
        ("cvt.sat.u8.s32 %r0, -7", 0),
        ("cvt.sat.s16.u32 %h0, 99999", 0x7fff),
        ("cvt.rn.f64.u64 %d0, -1", (u64::MAX as f64).to_bits()),
        ("cvt.rn.f32.s32 %r0, -3", (-3_f32).to_bits().into()),
        ("cvt.rzi.s32.f64 %r0, 0dC004000000000000", -2_i32 as u32 as u64),
        ("cvt.rmi.s64.f64 %d0, 0dC004000000000000", -3_i64 as u64),
        ("cvt.rni.u32.f32 %r0, 0f40200000", 2),
        ("cvt.rzi.u32.f64 %r0, 0dC004000000000000", 0),
        ("cvt.rzi.u32.f32 %r0, 0f7F800000", 0xffff_ffff),
        ("cvt.rzi.s32.f32 %r0, 0f7FC00000", 0),
        ("cvt.rzi.s64.f64 %d0, 0d7FF8000000000000", 1 << 63),
        ("cvt.rpi.f64.f64 %d0, 0d4004000000000000", 3_f64.to_bits()),
        ("cvt.f64.f32 %d0, 0f40200000", 2.5_f64.to_bits()),
        ("cvt.rn.f32.f64 %r0, 0d3FB999999999999A", 0.1_f32.to_bits().into()),
    ]);
}

#[test]
fn float_arithmetic_agrees_with_rust() {
    macro_rules! compare {
        ($float:ty, $name:literal, $register:literal, $literal:literal) => {
            let values: [$float; 5] = [0.1, -3.7, 1e30, <$float>::MIN_POSITIVE, 7.0];
            for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
                let expected = [
                    ("add.rn", vec![a, b], a + b),
                    ("sub", vec![a, b], a - b),
                    ("mul.rn", vec![a, b], a * b),
                    ("div.rn", vec![a, b], a / b),
                    ("fma.rn", vec![a, b, -(a * b)], a.mul_add(b, -(a * b))),
                    ("min", vec![a, b], a.min(b)),
                    ("max", vec![a, b], a.max(b)),
                    ("copysign", vec![a, b], b.copysign(a)),
                    ("sqrt.rn", vec![a.abs()], a.abs().sqrt()),
                    ("rcp.rn", vec![a], 1.0 / a),
                    ("abs", vec![a], a.abs()),
                    ("neg", vec![a], -a),
                ];
                for (operation, operands, value) in expected {
                    let operands: String =
                        operands.iter().map(|x| format!($literal, x.to_bits())).collect();
                    let code = format!("{operation}.{} {}{operands}", $name, $register);
                    check(&[(&code, value.to_bits().into())]);
                }
            }
        };
    }
    compare!(f32, "f32", "%r0", ", 0f{:08X}");
    compare!(f64, "f64", "%d0", ", 0d{:016X}");
}

#[test]
fn float_relations_treat_nan_as_unordered() {
    // Whether each relation holds when the first operand is less, equal, greater and NaN.
    let relations = "eq 0100 ne 1010 lt 1000 le 1100 gt 0010 ge 0110 num 1110 \
                     equ 0101 neu 1011 ltu 1001 leu 1101 gtu 0011 geu 0111 nan 0001";
    for pair in relations.split_whitespace().collect::<Vec<_>>().chunks(2) {
        for (a, holds) in [0.0, 1.0, 2.0, f32::NAN].into_iter().zip(pair[1].bytes()) {
            let code = format!("setp.{}.f32 %p0, 0f{:08X}, 0f3F800000", pair[0], a.to_bits());
            check(&[(&code, (holds - b'0').into())]);
        }
    }
    check(&[
        ("min.f32 %r0, 0f7FC00000, 0f3F800000", 0x3f80_0000),
        ("max.f32 %r0, 0f3F800000, 0f7FC00000", 0x3f80_0000),
        ("max.NaN.f32 %r0, 0f3F800000, 0f7FC00000", 0x7fc0_0000),
        ("min.f32 %r0, 0f00000000, 0f80000000", 0x8000_0000),
    ]);
}

#[test]
fn predicates_select_and_guard() {
    check(&[
        ("setp.eq.b32 %p0, 1, 2; selp.b32 %r0, 7, -1, %p0", 0xffff_ffff),
        ("mov.pred %p0, 0; mov.u32 %r0, 1; @%p0 mov.u32 %r0, 2; mov.u32 %r1, %r0", 1),
    ]);
}

#[test]
fn loads_extend_and_vectors_keep_their_order() {
    let own = "mad.wide.u32 %d1, %t, 16, %out; st.v4.u32 [%d1+64], {0x80ff, 2, 3, 4}";
    for (load, expected) in [
        ("ld.s8 %r0, [%d1+65]", 0xffff_ff80),
        ("ld.global.nc.u8 %h0, [%d1+64]", 0xff),
        ("ld.s16 %d0, [%d1+64]", 0xffff_ffff_ffff_80ff),
        ("ld.v2.u64 {%d2, %d3}, [%d1+64]; mov.b64 %d0, %d3", 0x4_0000_0003),
        ("add.s64 %d1, %d1, 100; ld.volatile.u32 %r0, [%d1+-32]", 2),
    ] {
        check(&[(&format!("{own}; {load}"), expected)]);
    }
}

#[test]
fn atomics_return_the_old_value_and_store_the_new() {
    for (operation, operands, new) in [
        ("add.u32", "-6", 0xffff_ffff),
        ("min.s32", "-6", 0xffff_fffa),
        ("min.u32", "-6", 5),
        ("max.u32", "9", 9),
        ("and.b32", "6", 4),
        ("or.b32", "6", 7),
        ("xor.b32", "6", 3),
        ("exch.b32", "6", 6),
        ("cas.b32", "5, 8", 8),
        ("cas.b32", "4, 8", 5),
        ("inc.u32", "5", 0),
        ("inc.u32", "6", 6),
        ("dec.u32", "3", 3),
        ("dec.u32", "9", 4),
        ("add.f32", "0f3F800000", 0x3f80_0000),
    ] {
        let atomic = format!("atom.relaxed.gpu.{operation} %r0, [%mine], {operands};");
        let body = format!("st.u32 [%mine], 5; {atomic} st.u32 [%mine+4], %r0;");
        assert_eq!(run(&body, 1, 1).words[..2], [new, 5], "{atomic}");
    }
    assert_eq!(run("red.global.add.u64 [%out], 0x80000000;", 3, 70).words[..2], [0, 105]);
}
