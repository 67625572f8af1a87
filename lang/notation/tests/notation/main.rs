mod binding;
mod fixture;
mod limits;
mod parsing;
mod printing;
mod round_trip;
