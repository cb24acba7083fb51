"""The project's money: a table of cash lines, and the tax, loan and returns that follow from it."""
