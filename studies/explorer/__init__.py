"""The live page of `tideworth explore`. Only `server` and `browser_session` need Shiny."""
