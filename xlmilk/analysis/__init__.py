"""From a study to decisions: the plans, what they earn, and how far they can be trusted."""
