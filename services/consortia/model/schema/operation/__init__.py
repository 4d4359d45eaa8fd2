"""The documents of a team at work: acceptances, changes, events and webhooks."""
