//! The macros that declare an enum beside its words, so that each problem is written once.

/// Makes an enum, and a method `word` that takes what is `given` and makes a diagnostic:
///
/// ```text
/// Variant(field: Type) => Diagnostic::coded("code"), says("…{field}…"), label("…"), help("…");
/// ```
///
/// After the arrow come a diagnostic and calls of its methods. A literal is a format string.
#[macro_export]
macro_rules! problems {
    ($(#[$attribute:meta])* $visibility:vis enum $problems:ident $(<$life:lifetime>)?
        $(, given $($given:ident: $given_ty:ty),+)?;
        $($variant:ident $(($($item:ident: $item_ty:ty),+))? $({$($field:ident: $field_ty:ty),+})?
            => $start:expr $(, $method:ident($($argument:tt)+))*;)+
    ) => {
        $(#[$attribute])*
        $visibility enum $problems $(<$life>)? {
            $($variant $(($($item_ty),+))? $({$($field: $field_ty),+})?),+
        }

        impl $(<$life>)? $problems $(<$life>)? {
            pub fn word(self $($(, $given: $given_ty)+)?) -> $crate::Diagnostic {
                match self {$(
                    Self::$variant $(($($item),+))? $({$($field),+})? => {
                        let worded = $start;
                        $(let worded = $crate::problems!(@call worded.$method($($argument)+));)*
                        worded
                    }
                )+}
            }
        }
    };
    (@call $it:ident.also($span:expr, $text:literal)) => { $it.also($span, format!($text)) };
    (@call $it:ident.$method:ident($text:literal $($rest:tt)*)) => {
        $it.$method(format!($text $($rest)*))
    };
    (@call $it:ident.$method:ident($text:expr)) => { $it.$method($text) };
}

/// As [`problems!`], for an enum that displays as text. After each arrow come a format string and
/// its arguments, in which the fields are references.
#[macro_export]
macro_rules! phrases {
    ($(#[$attribute:meta])* $visibility:vis enum $phrases:ident;
        $($variant:ident $(($($item:ident: $item_ty:ty),+))? $({$($field:ident: $field_ty:ty),+})?
            => $text:literal $(, $argument:expr)*;)+
    ) => {
        $(#[$attribute])*
        $visibility enum $phrases {
            $($variant $(($($item_ty),+))? $({$($field: $field_ty),+})?),+
        }

        impl std::fmt::Display for $phrases {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                match self {$(
                    Self::$variant $(($($item),+))? $({$($field),+})? => {
                        write!(f, $text $(, $argument)*)
                    }
                )+}
            }
        }
    };
}
