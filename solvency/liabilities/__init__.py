"""What an insurer owes on its policies, and the rules that go with it."""
