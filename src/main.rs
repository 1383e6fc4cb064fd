mod git;
mod model;

fn main() {}
