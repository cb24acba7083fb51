"""Units and currencies, as they are written in headers and titles."""
