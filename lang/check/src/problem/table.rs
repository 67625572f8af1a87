//! The macro that declares a topic's problems beside their words.

/// Makes an enum and the `match` that words it, so that a problem is written once:
///
/// ```text
/// Variant(field: Type) => error("code"), says("…{field}…"), label("…"), help("…");
/// ```
///
/// After the arrow come a diagnostic and calls of its methods. A literal is a format string.
macro_rules! problems {
    ($topic:ident($problems:ident): $(
        $variant:ident $(($($item:ident: $item_ty:ty),+))? $({$($field:ident: $field_ty:ty),+})?
            => $start:expr $(, $method:ident($($argument:tt)+))*;
    )+) => {
        #[derive(Clone)]
        pub(crate) enum $problems {
            $($variant $(($($item_ty),+))? $({$($field: $field_ty),+})?),+
        }

        impl $problems {
            pub fn at(self, span: derivant_base::Span) -> super::Complaint {
                super::Complaint::new(super::Problem::$topic(self), span)
            }

            pub(super) fn word(self) -> derivant_base::Diagnostic {
                match self {$(
                    Self::$variant $(($($item),+))? $({$($field),+})? => {
                        let worded = $start;
                        $(let worded = problems!(@call worded.$method($($argument)+));)*
                        worded
                    }
                )+}
            }
        }
    };
    (@call $it:ident.also($span:ident, $text:literal)) => { $it.also($span, format!($text)) };
    (@call $it:ident.$method:ident($text:literal $($rest:tt)*)) => {
        $it.$method(format!($text $($rest)*))
    };
    (@call $it:ident.$method:ident($text:expr)) => { $it.$method($text) };
}
