//! PTX that the emulator does not understand is an error, never a guess.

use cellgraph_emulator::Error;

use crate::harness::{kernel, run_module};

#[track_caller]
fn refusal(declarations: &str, body: &str) -> String {
    let ptx = kernel(declarations, body);
    let Err(Error::Ptx { line, cause }) = run_module(&ptx, 1, 1, 0) else {
        panic!("accepted: {body}");
    };
    assert!(ptx.lines().nth(line as usize - 1).unwrap().contains("// refused"), "{line}: {cause}");
    cause
}

#[test]
fn unknown_instructions_and_modifiers_even_where_no_thread_goes() {
    for opcode in ["frob.u32", "add.sat.s32", "add.rz.f32", "div.approx.f32", "add.f16", "mul.u32"]
    {
        let cause = refusal("", &format!("ret; {opcode} %r0, %r1, %r2; // refused"));
        assert_eq!(cause, format!("the emulator does not know the instruction `{opcode}`"));
    }
}

#[test]
fn malformed_statements() {
    for (body, cause) in [
        ("add.u32 %r0, %r1;", "wrong operands"),
        ("mov.u32 %r8, 1;", "unknown name `%r8`"),
        ("mov.u32 %r0, %clock;", "unknown name `%clock`"),
        ("mov.u32 5, 1;", "expected a register"),
        ("bra NOWHERE;", "unknown name"),
        ("mov.u32 %r0 1;", "expected `,`"),
        ("mov.u64 %d0, 99999999999999999999;", "expected an integer"),
        ("bar.sync 1, 64;", "whole block"),
        ("call.uni memcmp;", "does not know"),
        (".local .b32 stack;", "expected a declaration"),
        (".shared .b8 more[50000];", "more than a GPU's 49152 bytes"),
    ] {
        let found = refusal("", &format!("{body} // refused"));
        assert!(found.contains(cause), "{body}: {found}");
    }
}

#[test]
fn a_carry_of_the_other_kind_or_of_unknown_origin() {
    for body in [
        "sub.cc.u32 %r0, 0, 1; addc.u32 %r0, 0, 0;",
        "add.cc.u32 %r0, 0, 1; subc.u32 %r0, 0, 0;",
        "sub.cc.u32 %r0, 0, 1; @%p0 add.cc.u32 %r0, 0, 1; addc.u32 %r0, 0, 0;",
        "sub.cc.u32 %r0, 0, 1; bra JOIN; add.cc.u32 %r0, 0, 1; JOIN: addc.u32 %r0, 0, 0;",
        "addc.u32 %r0, 0, 0;",
    ] {
        assert!(refusal("", &format!("{body} // refused")).contains("carry"), "{body}");
    }
}

#[test]
fn text_that_is_cut_anywhere_gives_an_error() {
    let ptx = kernel(".global .u32 x[1] = {1}; /* é */", "@!%p0 ld.v2.u32 {%r0, %r1}, [%out+8];");
    for (end, _) in ptx.char_indices() {
        assert!(run_module(&ptx[..end], 1, 1, 0).is_err());
    }
}
