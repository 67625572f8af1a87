//! How each kind of property is spoken of.

use derivant_base::Name;
use derivant_core::{Id, Program, Property};
use derivant_notation::type_text;
use derivant_property::TestResult;
use derivant_render::{Text, text};

#[derive(Default)]
pub(super) struct Phrases {
    /// "`step` is deterministic"
    pub claim: Text,
    /// "`step` is not deterministic"
    pub denial: Text,
    /// What a case that counts does: "had a result".
    pub met: &'static str,
    /// Whether cases are expected not to count, so that a pass always says how many did.
    pub has_premises: bool,
    pub remark: Option<Text>,
    /// The law that did not pass.
    pub law: Option<&'static str>,
}

impl Phrases {
    pub fn of(program: &Program, property: &Property, found: &TestResult) -> Phrases {
        let code = |id: &Id| Text::code(id.to_string());
        let base = Phrases { met: "had a result", has_premises: true, ..Phrases::default() };
        match property {
            Property::Deterministic(id) => Phrases {
                claim: text![code(id), " is deterministic"],
                denial: text![code(id), " is not deterministic"],
                met: if program.is_small_step(*id) { "had a step" } else { base.met },
                ..base
            },
            Property::Agree(left, right) => Phrases {
                claim: text![code(left), " agrees with ", code(right)],
                denial: text![code(left), " does not agree with ", code(right)],
                remark: found.compared.as_ref().map(|ty| {
                    text!["Results are compared by their ", Text::code(type_text(ty)), " alone."]
                }),
                ..base
            },
            Property::Forall(claim) => {
                let name = claim.name.map_or(text!["the property"], |it| Text::code(it.as_str()));
                let has_premises = !claim.premises.is_empty();
                let met = if has_premises { "met the premises" } else { "ran to an end" };
                let denial = text![name.clone(), " does not hold"];
                Phrases { claim: name, denial, met, has_premises, ..base }
            }
            Property::Laws(monad, laws) => {
                let law = found.law.map(|place| laws[place].name.map_or("a law", Name::as_str));
                Phrases::of_law(Text::code(monad.as_str()), law)
            }
        }
    }

    fn of_law(monad: Text, law: Option<&'static str>) -> Phrases {
        let claim = match law {
            Some(law) => text![law, " for ", monad.clone()],
            None => text![monad.clone(), " obeys left identity, right identity and associativity"],
        };
        let statement = match law {
            Some("left identity") => Some("bind(unit(a), k) = k(a)"),
            Some("right identity") => Some("bind(m, unit) = m"),
            Some("associativity") => Some("bind(bind(m, k), h) = bind(m, \\a . bind(k(a), h))"),
            _ => None,
        };
        let remark = statement.map(|it| text!["The law says ", Text::code(it), "."]);
        let denial = text![monad, " breaks ", law.unwrap_or_default()];
        Phrases { claim, denial, met: "had both sides defined", has_premises: false, remark, law }
    }
}
