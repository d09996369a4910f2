"""The ways to study a system, and what each is given (a `Task`) and gives back (arrays by dataset name)."""
