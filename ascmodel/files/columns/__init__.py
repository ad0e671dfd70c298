"""Which column of a work list is which, and what each one says."""
