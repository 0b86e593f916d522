mod examples;
mod properties;
mod random;
