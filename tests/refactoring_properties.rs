//! Refactorings of generated programs, with fixed seeds.

mod common;

use common::generator::{Flavour, Random, program};
use common::{Compiler, Project};
use rayon::prelude::*;

#[test]
fn a_rename_and_its_inverse_restore_every_byte() {
    (0..60).into_par_iter().for_each(|seed| {
        let text = program(seed, Flavour::Bpp);
        let project = Project::new(&[("main.bpp", &text)]);
        let (owner, old) = Random(seed).pick(&[
            ("", "Box"),
            ("", "box"),
            ("Box.", "size"),
            ("Box.", "show"),
            ("Box.show.", "first"),
        ]);
        project
            .refactor(&format!("rename {owner}{old} fresh --force"))
            .exits(0);
        assert_eq!(
            project.read("main.bpp"),
            text.replace(old, "fresh"),
            "seed {seed}"
        );
        project
            .refactor(&format!("rename {owner}fresh {old} --force"))
            .exits(0);
        assert_eq!(project.read("main.bpp"), text, "seed {seed}");
    });
}

#[derive(Clone)]
enum Member {
    Literal,
    /// A default that takes a number from a counter.
    Effect,
    /// A default or a method that uses these earlier members.
    Default(Vec<usize>),
    Method(Vec<usize>),
}

fn generate(random: &mut Random) -> Vec<Member> {
    let members = (0..3 + random.below(4)).map(|index| {
        let uses = (0..index).filter(|_| random.one_in(4)).collect();
        match random.below(5) {
            0 => Member::Literal,
            1 => Member::Effect,
            2 => Member::Default(uses),
            _ => Member::Method(uses),
        }
    });
    members.collect()
}

fn source(members: &[Member], order: &[usize]) -> String {
    let text = |uses: &[usize]| {
        uses.iter()
            .map(|used| format!("@{{this.m{used}}}"))
            .collect::<String>()
    };
    let declare = |&index: &usize| match &members[index] {
        Member::Literal => format!("\t@public m{index}=v{index}\n"),
        Member::Effect => format!("\t@public m{index}=@(take)\n"),
        Member::Default(uses) => format!("\t@public m{index}=\"d{}\"\n", text(uses)),
        Member::Method(uses) => {
            format!(
                "\t@public @method m{index} {{\n\t\techo \"m{}\"\n\t}}\n",
                text(uses)
            )
        }
    };
    let prints: String = (0..members.len())
        .map(|index| format!("echo \"@a.m{index}\"\n"))
        .collect();
    format!(
        "take() {{\n\tn=$((n + 1))\n\techo $n\n}}\n@class A {{\n{}}}\n@A a\n{prints}",
        order.iter().map(declare).collect::<String>()
    )
}

/// The constraints, checked pair by pair: whether references, and whether effects, keep their order.
fn naive(members: &[Member], order: &[usize]) -> (bool, bool) {
    let uses = |index: usize| match &members[index] {
        Member::Default(uses) | Member::Method(uses) => uses.clone(),
        _ => Vec::new(),
    };
    let has_effects = |index: usize| match &members[index] {
        Member::Default(uses) => uses
            .iter()
            .any(|&used| matches!(members[used], Member::Method(_))),
        member => matches!(member, Member::Effect),
    };
    let place = |index: usize| order.iter().position(|&other| other == index);
    let swapped = || {
        (0..members.len())
            .flat_map(|b| (0..b).map(move |a| (a, b)))
            .filter(|&(a, b)| place(a) > place(b))
    };
    (
        swapped().all(|(a, b)| !uses(b).contains(&a)),
        swapped().all(|(a, b)| !(has_effects(a) && has_effects(b))),
    )
}

#[test]
fn an_order_is_accepted_exactly_when_a_naive_check_accepts_it() {
    let compiler = Compiler::from_environment();
    let accepted = (0..300).into_par_iter().filter(|&seed| {
        let mut random = Random(seed);
        let members = generate(&mut random);
        let original: Vec<_> = (0..members.len()).collect();
        let mut order = original.clone();
        (0..1 + random.below(2))
            .for_each(|_| order.swap(random.below(members.len()), random.below(members.len())));
        let (before, after) = (source(&members, &original), source(&members, &order));
        let project = Project::new(&[
            ("main.bpp", &before),
            ("before.txt", &before),
            ("after.txt", &after),
        ]);
        let names: Vec<_> = order.iter().map(|index| format!("m{index}")).collect();
        let (keeps_references, keeps_effects) = naive(&members, &order);
        let is_fine = keeps_references && keeps_effects;
        project
            .refactor(&format!("reorder A --order {}", names.join(",")))
            .exits(i32::from(!is_fine));
        let result = project.read("main.bpp").replace("\n\n", "\n");
        assert_eq!(
            &result,
            if is_fine { &after } else { &before },
            "seed {seed}"
        );
        if let Some(compiler) = &compiler {
            assert_eq!(
                compiler.compile(&project, "after.txt").is_ok(),
                keeps_references,
                "seed {seed}"
            );
            assert!(
                !is_fine
                    || compiler.behaviour(&project, "main.bpp")
                        == compiler.behaviour(&project, "before.txt"),
                "seed {seed}"
            );
        }
        // Whatever the order, a repair gives one that has no forward reference.
        project.write("main.bpp", &after);
        project.refactor("reorder A --by dependency").exits(0);
        project.refactor("check").exits(0);
        is_fine
    });
    assert!(
        (60..240).contains(&accepted.count()),
        "both outcomes must be tried"
    );
}
