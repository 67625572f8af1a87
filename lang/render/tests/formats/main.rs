mod escaping;
mod fitting;
mod looks;
mod samples;
mod tex;
