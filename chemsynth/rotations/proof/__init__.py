"""The parts of the check. They share no table and no rule for a sign with what they check."""
