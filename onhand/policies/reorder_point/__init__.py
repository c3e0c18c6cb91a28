"""The (s, Q) policy: whenever stock falls to s, order Q."""
