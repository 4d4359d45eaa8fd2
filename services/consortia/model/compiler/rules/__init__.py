"""Rules for the whole team and package bids, compiled to the primitives of `messages.rules`."""
