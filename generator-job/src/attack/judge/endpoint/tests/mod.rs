mod mock;
mod protocols;
mod rules;
