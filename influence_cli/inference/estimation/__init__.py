"""The greatest value of a log-likelihood, and how sharply the data fix each number there."""
